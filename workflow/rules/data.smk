rule obtain:
    """Find or download a dataset, and record its digest."""
    output:
        f"{RESULTS}/{{dataset}}/source.json",
    log:
        f"{LOGS}/{{dataset}}/obtain.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/obtain.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(1000),
        runtime=resources.growing(60),
    params:
        job=lambda w: study.obtain_job(w.dataset),
    shell:
        job("--out {output:q}")


rule split:
    """Deduplicate, binarise, keep the core, and split each user's rows."""
    input:
        source=rules.obtain.output,
    output:
        split=SPLIT,
        part=f"{RESULTS}/{{dataset}}/parts/split.json",
    log:
        f"{LOGS}/{{dataset}}/split.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/split.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.raw_memory(study),
        runtime=resources.growing(15),
    params:
        job=lambda w: study.split_job(w.dataset),
    shell:
        job("--source {input.source:q} --split {output.split:q} --part {output.part:q}")
