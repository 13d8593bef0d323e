# Find or download a dataset, and record its digest. How it was fetched does not change its content.
use rule job as obtain with:
    output:
        record=f"{DATASET}/source.json",
    log:
        log_file("{dataset}/obtain"),
    benchmark:
        benchmark_file("{dataset}/obtain")
    priority: FIRST
    localrule: True
    params:
        job=call(data.obtain, lambda w: study.source(w.dataset), uses=None),


# Deduplicate, binarise, keep the core, and split each user's rows.
use rule job as split with:
    input:
        rules.obtain.output,
    output:
        split=SPLIT,
        user_order=USER_ORDER,
        part=f"{DATASET}/parts/split.json",
    log:
        log_file("{dataset}/split"),
    benchmark:
        benchmark_file("{dataset}/split")
    priority: FIRST
    resources:
        mem_mb=needs.raw_memory,
        runtime=needs.runtime,
    params:
        job=call(data.preprocess),
