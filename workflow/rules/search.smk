CHOICE = f"{DATASET}/search/{{model}}.json"


# Train one point of a grid, and keep only its validation score.
use rule job as trial with:
    input:
        split=SPLIT,
        user_order=USER_ORDER,
    output:
        record=f"{DATASET}/search/{{model}}/{{point}}.json",
    log:
        log_file("{dataset}/trial/{model}/{point}"),
    benchmark:
        benchmark_file("{dataset}/trial/{model}/{point}")
    wildcard_constraints:
        model=one_of(study.trained),
    priority: needs.model_priority
    threads: needs.model_threads
    resources:
        mem_mb=needs.model_memory,
        runtime=needs.model_runtime,
        gpu=needs.gpus,
        local_gpu=needs.local_gpus,
    params:
        job=call(fitting.trial, lambda w: study.recipe(**w)),


# Pick the point with the best validation NDCG@10.
use rule job as choose with:
    input:
        trials=lambda w: expand(
            rules.trial.output, point=list(study.points(w.dataset, w.model)), **w
        ),
    output:
        choice=CHOICE,
    log:
        log_file("{dataset}/choose/{model}"),
    benchmark:
        benchmark_file("{dataset}/choose/{model}")
    wildcard_constraints:
        model=one_of(study.trained),
    priority: FIRST
    localrule: True
    params:
        job=call(fitting.choose, lambda w: study.grid(**w)),


# Search ItemKNN's or SLIM's grid in one job, in which the points share their work.
use rule trial as shared_search with:
    output:
        choice=CHOICE,
    log:
        log_file("{dataset}/shared_search/{model}"),
    benchmark:
        benchmark_file("{dataset}/shared_search/{model}")
    wildcard_constraints:
        model=one_of(study.solved),
    params:
        job=call(fitting.shared_search, lambda w: study.grid(**w)),
