# What is switched off runs no job, and leaves its tables with a header only.
TRACED = study.config["frontier"]
PARTS["joint"] = [per_dataset("joint")] if study.config["joint"] else []
PARTS["frontier"] = [per_dataset("frontier")] if TRACED else []
PARTS["frontier"] += [per_dataset("dpfr")] if TRACED or study.config["rerank"] else []


# The 16 joint measures of a dataset's runs.
use rule job as joint_on with:
    input:
        split=SPLIT,
        runs=runs,
    output:
        part=f"{DATASET}/parts/joint.json",
    log:
        log_file("{dataset}/joint_on"),
    benchmark:
        benchmark_file("{dataset}/joint_on")
    params:
        job=call(analyses.joint.compute),


# The best pairs of relevance and fairness that any lists can reach.
use rule job as frontier_on with:
    input:
        split=SPLIT,
    output:
        part=f"{DATASET}/parts/frontier.json",
    log:
        log_file("{dataset}/frontier_on"),
    benchmark:
        benchmark_file("{dataset}/frontier_on")
    resources:
        mem_mb=needs.memory,
        runtime=needs.flow_runtime(lambda w: analyses.frontier.pareto.POINTS),
    params:
        job=call(analyses.frontier.trace),


# Re-rank each run, and measure every version's distance from the frontier.
use rule job as dpfr_on with:
    input:
        split=SPLIT,
        runs=runs,
        parts=rules.frontier_on.output if TRACED else [],
    output:
        part=f"{DATASET}/parts/dpfr.json",
    log:
        log_file("{dataset}/dpfr_on"),
    benchmark:
        benchmark_file("{dataset}/dpfr_on")
    resources:
        mem_mb=needs.memory,
        runtime=needs.flow_runtime(lambda w: len(runs(w)) * 2 * len(study.config["rerank"])),
    params:
        job=call(analyses.frontier.place),
