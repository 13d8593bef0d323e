# The analyses that are one job, whose rule has their name.
OWN_RULE = ["correlation", "insertion", "reproduction", "claims", "seeds"]

# Where an analysis's rows come from, unless it is a job for each dataset.
PARTS = {
    "setup": [per_dataset("split"), parts("train/{}.json"), parts("train/{}.json", further=True)],
    "scores": parts("scores/{}.json"),
    "trace": per_dataset("trace") if study.config["training"]["trace"] else [],
    "popularity_bias": per_dataset("popularity_bias") if study.config["popularity"] else [],
    "item_groups": expand(
        f"{DATASET}/parts/item_groups.json", dataset=list(filter(study.group_file, study.datasets))
    ),
}


# What full lists can score.
use rule job as limits_on with:
    input:
        split=SPLIT,
    output:
        part=f"{DATASET}/parts/limits.json",
    log:
        log_file("{dataset}/limits_on"),
    benchmark:
        benchmark_file("{dataset}/limits_on")
    group:
        "experiments"
    params:
        job=call(analyses.limits.compute),


# The 21 measures of one run.
use rule job as score with:
    input:
        split=SPLIT,
        run=f"{DATASET}/runs/{{model}}.parquet",
    output:
        part=f"{DATASET}/parts/scores/{{model}}.json",
    log:
        log_file("{dataset}/score/{model}"),
    benchmark:
        benchmark_file("{dataset}/score/{model}")
    group:
        "scoring"
    params:
        job=call(analyses.scores.compute),


# Kendall's tests between the measures.
use rule job as correlation with:
    input:
        results=table("scores"),
    output:
        **tables(analyses.correlation.TABLES),
    log:
        log_file("correlation"),
    benchmark:
        benchmark_file("correlation")
    localrule: True
    params:
        job=call(analyses.correlation.compute),


# MostFair and MostUnfair, at seven cut-offs.
use rule job as extremes_on with:
    input:
        split=SPLIT,
    output:
        part=f"{DATASET}/parts/extremes.json",
    log:
        log_file("{dataset}/extremes_on"),
    benchmark:
        benchmark_file("{dataset}/extremes_on")
    group:
        "experiments"
    params:
        job=call(analyses.extremes.compute),


# The sliding window over BPR's ranking.
use rule job as windows_on with:
    input:
        split=SPLIT,
        run=lambda w: [x for x in runs(w) if Path(x).stem == analyses.windows.MODEL],
    output:
        part=f"{DATASET}/parts/windows.json",
    log:
        log_file("{dataset}/windows_on"),
    benchmark:
        benchmark_file("{dataset}/windows_on")
    group:
        "scoring"
    params:
        job=call(analyses.windows.compute),


# The synthetic insertion experiment.
use rule job as insertion with:
    output:
        **tables(analyses.insertion.TABLES),
    log:
        log_file("insertion"),
    benchmark:
        benchmark_file("insertion")
    priority: EARLY
    localrule: True
    params:
        job=call(analyses.insertion.compute),


# The scores beside the paper's.
use rule job as reproduction with:
    input:
        results=[table("scores"), table("seed_scores"), *tables_of("setup", "rivals")],
        published=os.path.relpath(study.root / "data/published/scores.csv"),
        # Results from before the replay lack this file. Asking for it makes them anew.
        row_orders=expand(USER_ORDER, dataset=study.outline.published + study.outline.as_published),
    output:
        **tables(analyses.reproduction.TABLES),
    log:
        log_file("reproduction"),
    benchmark:
        benchmark_file("reproduction")
    localrule: True
    params:
        job=call(analyses.reproduction.compute),


CLAIMANTS = [x for x, module in vars(analyses).items() if hasattr(module, "CLAIMS")]


# A verdict on each of the paper's claims.
use rule job as claims with:
    input:
        results=[table("datasets"), table("scores"), *tables_of(*CLAIMANTS)],
    output:
        **tables(analyses.claims.TABLES),
    log:
        log_file("claims"),
    benchmark:
        benchmark_file("claims")
    localrule: True
    params:
        job=call(analyses.claims.compute, uses=[getattr(analyses, x).__name__ for x in CLAIMANTS]),


# The randomisation test, for each pair of a dataset's runs.
use rule job as significance_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/significance.json",
    log:
        log_file("{dataset}/significance_on"),
    benchmark:
        benchmark_file("{dataset}/significance_on")
    priority: EARLY
    resources:
        mem_mb=needs.memory,
        runtime=needs.permutation_runtime,
    params:
        job=call(analyses.significance.compute),


# The 21 measures of a network under a further seed.
use rule score as score_seed with:
    input:
        split=SPLIT,
        run=rules.retrain.output.run,
    output:
        part=f"{DATASET}/seeds/{{seed}}/parts/scores/{{model}}.json",
    log:
        log_file("{dataset}/seeds/{seed}/score_seed/{model}"),
    benchmark:
        benchmark_file("{dataset}/seeds/{seed}/score_seed/{model}")


# How the scores and the rankings move between seeds.
use rule job as seeds with:
    input:
        results=table("scores"),
        parts=parts("scores/{}.json", further=True),
    output:
        **tables(analyses.seeds.TABLES),
    log:
        log_file("seeds"),
    benchmark:
        benchmark_file("seeds")
    localrule: True
    params:
        job=call(analyses.seeds.compute),


# The scores under a random tie-break.
use rule job as ties_on with:
    input:
        split=SPLIT,
        runs=runs,
        shuffled=lambda w: study.files(w.dataset, "random_ties/{}.parquet"),
    output:
        part=f"{DATASET}/parts/ties.json",
    log:
        log_file("{dataset}/ties_on"),
    benchmark:
        benchmark_file("{dataset}/ties_on")
    params:
        job=call(analyses.ties.compute),


# The ranges of Gini-w and AI-D, and the runs on those scales.
use rule job as ranges_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/ranges.json",
    log:
        log_file("{dataset}/ranges_on"),
    benchmark:
        benchmark_file("{dataset}/ranges_on")
    params:
        job=call(analyses.ranges.compute),


# Lorenz curves, and relevance against fairness.
use rule job as exposure_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/exposure.json",
    log:
        log_file("{dataset}/exposure_on"),
    benchmark:
        benchmark_file("{dataset}/exposure_on")
    params:
        job=call(analyses.exposure.compute),


# Validation NDCG and fairness after every epoch, where `training.trace` is set.
use rule job as trace_on with:
    input:
        split=SPLIT,
        epochs=network_files("parts/epochs/{}.npz"),
    output:
        part=f"{DATASET}/parts/trace.json",
    log:
        log_file("{dataset}/trace_on"),
    benchmark:
        benchmark_file("{dataset}/trace_on")
    params:
        job=call(analyses.trace.compute),


# The 21 measures at the epochs that validation can hardly tell from the kept one.
use rule job as rivals_on with:
    input:
        split=SPLIT,
        runs=runs,
        epochs=network_files("parts/epochs/{}.npz"),
        kept=network_files("runs/{}.parquet"),
    output:
        part=f"{DATASET}/parts/rivals.json",
    log:
        log_file("{dataset}/rivals_on"),
    benchmark:
        benchmark_file("{dataset}/rivals_on")
    params:
        job=call(analyses.rivals.compute),


# ARP, APLT and novelty, where `popularity` is set.
use rule job as popularity_bias_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/popularity_bias.json",
    log:
        log_file("{dataset}/popularity_bias_on"),
    benchmark:
        benchmark_file("{dataset}/popularity_bias_on")
    params:
        job=call(analyses.popularity_bias.compute),


# Exposure by group, on a dataset that has `groups`.
use rule job as item_groups_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/item_groups.json",
    log:
        log_file("{dataset}/item_groups_on"),
    benchmark:
        benchmark_file("{dataset}/item_groups_on")
    params:
        job=call(
            analyses.item_groups.compute,
            lambda w: analyses.item_groups.Grouping(
                study.k, study.group_file(w.dataset), study.measures(w.dataset)
            ),
        ),
