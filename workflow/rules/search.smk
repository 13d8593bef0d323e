rule trial:
    """Train one point of a grid, and keep only its validation score."""
    input:
        split=SPLIT,
    output:
        f"{RESULTS}/{{dataset}}/search/{{model}}/{{point}}.json",
    log:
        f"{LOGS}/{{dataset}}/search/{{model}}/{{point}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/search/{{model}}/{{point}}.tsv"
    wildcard_constraints:
        model=one_of(study.trained),
    conda:
        ENVIRONMENT
    threads: resources.model_threads(study)
    resources:
        mem_mb=resources.model_memory(study),
        runtime=resources.model_runtime(study),
        gpu=resources.gpus(study),
    params:
        job=lambda w: study.trial_job(w.dataset, w.model, w.point),
    shell:
        job("--split {input.split:q} --out {output:q}")


rule choose:
    """Pick the point with the best validation NDCG@10."""
    input:
        lambda w: study.trial_files(w.dataset, w.model),
    output:
        f"{RESULTS}/{{dataset}}/search/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/search/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/search/{{model}}.tsv"
    wildcard_constraints:
        model=one_of(study.trained),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(300),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.choose_job(w.dataset, w.model),
    shell:
        job("--trials {input:q} --out {output:q}")


rule shared_search:
    """Search ItemKNN's or SLIM's grid in one job, in which the points share their work."""
    input:
        split=SPLIT,
    output:
        f"{RESULTS}/{{dataset}}/search/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/search/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/search/{{model}}.tsv"
    wildcard_constraints:
        model=one_of(study.solved),
    conda:
        ENVIRONMENT
    threads: resources.model_threads(study)
    resources:
        mem_mb=resources.model_memory(study),
        runtime=resources.model_runtime(study),
    params:
        job=lambda w: study.shared_search_job(w.dataset, w.model),
    shell:
        job("--split {input.split:q} --out {output:q}")
