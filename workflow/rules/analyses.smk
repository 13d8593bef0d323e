SPLITS = per_dataset("split")
INSERTION = {"": [f"{RESULTS}/parts/insertion.json"]}  # which needs no dataset

# Where an analysis's rows come from, unless it is a job for each dataset.
PARTS = {
    "setup": [SPLITS, per_run("train/{}.json"), per_run("train/{}.json", further=True)],
    "scores": [per_run("scores/{}.json")],
    "insertion": [INSERTION],
    "reproduction": [per_dataset("reproduction", study.outline.published)],
    "claims": [INSERTION, per_dataset("claims")],
    "trace": [per_dataset("trace")] if study.config["training"]["trace"] else [],
    "popularity_bias": [per_dataset("popularity_bias")] if study.config["popularity"] else [],
    "item_groups": [per_dataset("item_groups", filter(study.group_file, study.datasets))],
}
# The tables whose rows are in only some of those.
ROWS_FROM = {name: [SPLITS] for name in ("datasets", "protocols", "test_histograms")}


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
use rule job as correlation_on with:
    input:
        results=rows_of(analyses.correlation.READS),
    output:
        part=f"{DATASET}/parts/correlation.json",
    log:
        log_file("{dataset}/correlation_on"),
    benchmark:
        benchmark_file("{dataset}/correlation_on")
    localrule: True
    params:
        job=call(analyses.correlation.compute, reads=analyses.correlation.READS),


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
use rule job as insert with:
    output:
        part=listed([INSERTION]),
    log:
        log_file("insert"),
    benchmark:
        benchmark_file("insert")
    priority: EARLY
    localrule: True
    params:
        job=call(analyses.insertion.compute),


# The scores beside the paper's.
use rule job as reproduction_on with:
    input:
        results=rows_of(analyses.reproduction.READS),
        published=os.path.relpath(study.root / "data/published/scores.csv"),
    output:
        part=f"{DATASET}/parts/reproduction.json",
    log:
        log_file("{dataset}/reproduction_on"),
    benchmark:
        benchmark_file("{dataset}/reproduction_on")
    localrule: True
    params:
        job=call(analyses.reproduction.compute, reads=analyses.reproduction.READS),


CLAIMANTS = [module for module in vars(analyses).values() if hasattr(module, "CLAIMS")]
EVIDENCE = ["datasets", "scores", *(name for module in CLAIMANTS for name in module.TABLES)]


# A verdict on each of the paper's claims.
use rule job as claims_on with:
    input:
        results=rows_of(EVIDENCE),
    output:
        part=f"{DATASET}/parts/claims.json",
    log:
        log_file("{dataset}/claims_on"),
    benchmark:
        benchmark_file("{dataset}/claims_on")
    localrule: True
    params:
        job=call(analyses.claims.compute, uses=[x.__name__ for x in CLAIMANTS], reads=EVIDENCE),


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
use rule job as seeds_on with:
    input:
        results=rows_of(analyses.seeds.READS),
        parts=lambda w: study.files(w.dataset, "parts/scores/{}.json", further=True),
    output:
        part=f"{DATASET}/parts/seeds.json",
    log:
        log_file("{dataset}/seeds_on"),
    benchmark:
        benchmark_file("{dataset}/seeds_on")
    localrule: True
    params:
        job=call(analyses.seeds.compute, reads=analyses.seeds.READS),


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
        job=call(analyses.item_groups.compute),
