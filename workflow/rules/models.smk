# Train a RecBole model, and rank the catalogue for each user. Its resources are a trial's.
use rule trial as train with:
    input:
        split=SPLIT,
        user_order=USER_ORDER,
        choice=lambda w: CHOICE.format(**w) if study.is_searched(w.model) else [],
    output:
        run=f"{DATASET}/runs/{{model}}.parquet",
        ties=f"{DATASET}/random_ties/{{model}}.parquet",
        part=f"{DATASET}/parts/train/{{model}}.json",
        epochs=f"{DATASET}/parts/epochs/{{model}}.npz",
    log:
        log_file("{dataset}/train/{model}"),
    benchmark:
        benchmark_file("{dataset}/train/{model}")
    params:
        job=call(fitting.fit, lambda w: study.fit(**w)),


# Pop, ItemKNN and SLIM: no epochs, no seed and no GPU.
use rule train as solve with:
    log:
        log_file("{dataset}/solve/{model}"),
    benchmark:
        benchmark_file("{dataset}/solve/{model}")
    wildcard_constraints:
        model=one_of(study.solved),


# The same training with each further seed.
use rule train as retrain with:
    output:
        run=f"{DATASET}/seeds/{{seed}}/runs/{{model}}.parquet",
        ties=f"{DATASET}/seeds/{{seed}}/random_ties/{{model}}.parquet",
        part=f"{DATASET}/seeds/{{seed}}/parts/train/{{model}}.json",
        epochs=f"{DATASET}/seeds/{{seed}}/parts/epochs/{{model}}.npz",
    log:
        log_file("{dataset}/seeds/{seed}/retrain/{model}"),
    benchmark:
        benchmark_file("{dataset}/seeds/{seed}/retrain/{model}")


# Check a user's own run against the split, and store it like the others.
use rule job as external_run with:
    input:
        parts=SPLIT,
    output:
        run=f"{DATASET}/runs/{{model}}.parquet",
        ties=f"{DATASET}/random_ties/{{model}}.parquet",
        part=f"{DATASET}/parts/train/{{model}}.json",
    log:
        log_file("{dataset}/external_run/{model}"),
    benchmark:
        benchmark_file("{dataset}/external_run/{model}")
    wildcard_constraints:
        model=one_of(study.external),
    params:
        job=call(external.store, lambda w: study.external_run(**w)),
