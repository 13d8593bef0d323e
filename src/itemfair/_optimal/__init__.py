"""Lists with the best trade between gain and even exposure.

The problem
-----------
x[u, i] is 1 if user u's list holds item i, and otherwise 0. For a weight w > 0,

    maximise    G(x) - w * sum_i f(c[i])        gain - weight * unevenness
    where       c[i] = sum_u x[u, i]            the item's count
    subject to  sum_i x[u, i] = k[u]            k, or all that the user may have if that is less
                x[u, i] = 0 outside A           the allowed pairs

The number of slots is fixed, so Jain falls as the sum of f(c) = c (c - 1) / 2 rises, and Ent as
that of f(c) = c ln c. An item's *step* is f(c + 1) - f(c). There are two cases:

    best_lists  A holds all unseen pairs, and G(x) = sum_u (g[u, 1] + ... + g[u, h[u]]).
                u has h[u] hits, at the top of the list, and the jth adds g[u, j] to its relevance.
    reranking   A holds the pairs of the deeper lists, the *offers*, and G(x) = sum s[u, i] x[u, i].
                s is the recommender's score.

Both are min-cost flows. User u supplies k[u] units, each allowed pair is an arc for one unit, and
item i has an arc to the sink for each step, which costs w times that step. An arc that gains has
that gain as a negative cost: an offer's is its own, and u's hits pass one arc for each g[u, j]
before their pairs. Steps never fall and g[u, j] never rises, so parallel arcs fill in their order,
and a flow's cost is the objective, negated. Capacities are whole, so some best flow is a set of
lists. A *price* is a node's potential: a flow is best if there are prices at which no arc would
gain from carrying more or less.

That flow is too large to solve as it stands. Each case gets its optimum from smaller ones.

Best lists
----------
1. A slot without a hit is a *filler*. Let all fillers pass through one node, from any user to any
   item. That saves users x items arcs, and relaxes the problem: a filler may be seen or repeated.
2. No pair has a cost, so minimum cuts find the prices and the relaxed optimum (`relaxed_hits`).
3. Share the fillers' items out, so that no user gets a seen or a repeated one (`fillers`). Those
   lists reach the relaxation's bound, and so are best.
4. If that fails, the users and items concerned get their own arcs back, a general min-cost flow
   solves the tighter relaxation, and step 3 follows again (`at_weight`). This ends at the latest
   with the whole problem.
5. Each weight gives a corner of the convex hull of gain against unevenness. The weight at which
   two corners tie gives one between them, if there is one (`pareto`).

Re-ranking
----------
1. With G = 0 no pair has a cost, so minimum cuts find the evenest counts (`evenest`). They are one
   end of the trade, and the start for any other weight (`reranker`).
2. Estimate each item's price, with a margin (`price_estimates`). Most offers are then taken, or
   refused, at any prices within the margins.
3. A min-cost flow decides the rest. Further arcs keep its prices within the margins. If they carry
   nothing, those prices hold for the settled offers too, and the choice is best (`exact_choice`).
4. Otherwise the margins widen, and at last all offers are open. A poor estimate costs only time.

What is exact
-------------
The solver takes whole numbers, so costs are scaled up and rounded (`flows.whole_costs`). Every
result is an optimum for those. `pareto` bounds what the rounding can hide, and calls a point proved
only if that is at most 1e-9.

Gini is no sum over items, so it has no flow. But the counts with the least sum of squares are
majorised by all others that the lists can have. At that end Jain, Ent and Gini agree on the best.
"""
