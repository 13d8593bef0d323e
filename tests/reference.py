"""The paper's equations, written out naively and sharing nothing with the package."""

from itertools import combinations
from math import log, log2, nan


def gini(values):
    n = len(values)
    return sum((2 * j - n - 1) * x for j, x in enumerate(sorted(values), 1)) / (n * sum(values))


def originals(users, n, gamma=0.8, beta=0.0, similar=lambda a, b: True):
    """`users` holds each user's lists, one a round. 'Ent' is taken over recommended items."""
    lists = [items for rounds in users for items in rounds]
    counts = [sum(item in items for items in lists) for item in range(n)]
    slots, m = sum(counts), len(users)
    shown = [item for item in range(n) if counts[item]]
    entropy = -sum(counts[i] / slots * log(counts[i] / slots) for i in shown)
    dcg = [sum(1 / log2(x.index(item) + 2) for x in lists if item in x) for item in range(n)]
    expected = [
        [
            sum(gamma ** x.index(item) for x in rounds if item in x) / len(rounds)
            for item in range(n)
        ]
        for rounds in users
    ]
    gaps = [[value - sum(row) / n for value in row] for row in expected]
    disparities = [
        max(abs(counts[a] - counts[b]) / max(counts[a], counts[b]) - beta, 0)
        for a, b in combinations(shown, 2)
        if similar(a, b)
    ]
    return {
        "Jain_ori": slots**2 / (n * sum(count**2 for count in counts)),
        "QF_ori": len(shown) / n,
        "Ent": entropy,
        "Ent_ori": entropy / log(n) if len(shown) == n else nan,
        "FSat_ori": sum(count >= slots // n for count in counts) / n,
        "Gini_ori": gini(counts),
        "Gini-w_ori": gini(dcg),
        "VoCD_ori": sum(disparities) / len(disparities) if disparities else nan,
        "II-D_ori": sum(gap**2 for row in gaps for gap in row) / (m * n),
        "AI-D_ori": sum((sum(row[item] for row in gaps) / m) ** 2 for item in range(n)) / n,
    }


def corrected(ori, k, m, n):
    """For m full lists of k items."""
    names = [f"{label}_our" for label in ("Jain", "QF", "Ent", "FSat", "Gini", "Gini-w")]
    if k == n or m == 1:
        return dict.fromkeys(names, nan)
    km = k * m
    share, rest = divmod(km, n)
    jain_max = km**2 / (n * (n * share**2 + rest * (2 * share + 1)))
    ent_max = log(km)
    if km >= n:
        ent_max = -(n - rest) * share / km * log(share / km)
        ent_max -= rest * (share + 1) / km * log((share + 1) / km)
    gini_min = (n - rest) * rest / (km * n)
    weights = {rank: log(2, rank + 1) for rank in range(1, k + 1)}
    w_max = sum((n - 2 * r + 1) * w for r, w in weights.items()) / (n * sum(weights.values()))
    w_min = sum(
        (2 * j - n - 1) * w
        for r, w in weights.items()
        for j in range(n - r * m + 1, n - r * m + m + 1)
    ) / (m * n * sum(weights.values()))
    w_min = w_min if km <= n else 0
    values = [
        (ori["Jain_ori"] - k / n) / (jain_max - k / n),
        (ori["QF_ori"] - k / n) / (min(km / n, 1) - k / n),
        (ori["Ent"] - log(k)) / (ent_max - log(k)),
        (ori["FSat_ori"] - k / n) / (1 - k / n),
        (ori["Gini_ori"] - gini_min) / (1 - k / n - gini_min),
        (ori["Gini-w_ori"] - w_min) / (w_max - w_min),
    ]
    return dict(zip(names, values, strict=True))
