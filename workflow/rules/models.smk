rule train:
    """Train a RecBole model, and rank the catalogue for each user."""
    input:
        split=SPLIT,
        choice=lambda w: study.choice_file(w.dataset, w.model),
    output:
        run=f"{RESULTS}/{{dataset}}/runs/{{model}}.parquet",
        ties=f"{RESULTS}/{{dataset}}/random_ties/{{model}}.parquet",
        part=f"{RESULTS}/{{dataset}}/parts/train/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/train/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/train/{{model}}.tsv"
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
        job=lambda w: study.train_job(w.dataset, w.model, w.get("seed")),
    shell:
        job(
            "--split {input.split:q} --choice {input.choice:q} "
            "--run {output.run:q} --ties {output.ties:q} --part {output.part:q}"
        )


# Pop, ItemKNN and SLIM: no epochs, no seed and no GPU.
use rule train as solve with:
    wildcard_constraints:
        model=one_of(study.solved),


# The same training with each further seed.
use rule train as retrain with:
    output:
        run=f"{RESULTS}/{{dataset}}/seeds/{{seed}}/runs/{{model}}.parquet",
        ties=f"{RESULTS}/{{dataset}}/seeds/{{seed}}/random_ties/{{model}}.parquet",
        part=f"{RESULTS}/{{dataset}}/seeds/{{seed}}/parts/train/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/seeds/{{seed}}/train/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/seeds/{{seed}}/train/{{model}}.tsv"


rule external_run:
    """Check a user's own run against the split, and store it like the others."""
    input:
        split=SPLIT,
    output:
        run=f"{RESULTS}/{{dataset}}/runs/{{model}}.parquet",
        ties=f"{RESULTS}/{{dataset}}/random_ties/{{model}}.parquet",
        part=f"{RESULTS}/{{dataset}}/parts/train/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/import/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/import/{{model}}.tsv"
    wildcard_constraints:
        model=one_of(study.external),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.growing(10),
    params:
        job=lambda w: study.external_job(w.dataset, w.model),
    shell:
        job(
            "--split {input.split:q} "
            "--run {output.run:q} --ties {output.ties:q} --part {output.part:q}"
        )
