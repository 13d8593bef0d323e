rule score:
    """The 21 measures of one run, its ties and its Lorenz curve."""
    input:
        split=SPLIT,
        run=f"{RESULTS}/{{dataset}}/runs/{{model}}.parquet",
        ties=f"{RESULTS}/{{dataset}}/random_ties/{{model}}.parquet",
    output:
        f"{RESULTS}/{{dataset}}/parts/score/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/score/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/score/{{model}}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.score_job(w.dataset, w.model, w.get("seed")),
    shell:
        job("--split {input.split:q} --run {input.run:q} --ties {input.ties:q} --part {output:q}")


use rule score as score_seed with:
    input:
        split=SPLIT,
        run=rules.retrain.output.run,
        ties=rules.retrain.output.ties,
    output:
        f"{RESULTS}/{{dataset}}/seeds/{{seed}}/parts/score/{{model}}.json",
    log:
        f"{LOGS}/{{dataset}}/seeds/{{seed}}/score/{{model}}.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/seeds/{{seed}}/score/{{model}}.tsv"


rule extremes:
    """MostFair and MostUnfair, at seven cut-offs."""
    input:
        split=SPLIT,
    output:
        f"{RESULTS}/{{dataset}}/parts/extremes.json",
    log:
        f"{LOGS}/{{dataset}}/extremes.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/extremes.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.extremes_job(w.dataset),
    shell:
        job("--split {input.split:q} --part {output:q}")


rule windows:
    """The sliding window over BPR's ranking."""
    input:
        split=SPLIT,
        run=f"{RESULTS}/{{dataset}}/runs/{WINDOW_MODEL}.parquet",
    output:
        f"{RESULTS}/{{dataset}}/parts/windows.json",
    log:
        f"{LOGS}/{{dataset}}/windows.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/windows.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.windows_job(w.dataset),
    shell:
        job("--split {input.split:q} --run {input.run:q} --part {output:q}")


rule insertion:
    """The synthetic insertion experiment."""
    output:
        f"{RESULTS}/parts/insertion.json",
    log:
        f"{LOGS}/insertion.log",
    benchmark:
        f"{TIMINGS}/insertion.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(500),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.insertion_job(),
    shell:
        job("--part {output:q}")


rule ranges:
    """What each measure can reach on a dataset, and the runs on those scales."""
    input:
        split=SPLIT,
        runs=lambda w: study.run_files(w.dataset),
    output:
        f"{RESULTS}/{{dataset}}/parts/ranges.json",
    log:
        f"{LOGS}/{{dataset}}/ranges.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/ranges.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.growing(10),
    params:
        job=lambda w: study.ranges_job(w.dataset),
    shell:
        job("--split {input.split:q} --runs {input.runs:q} --part {output:q}")


rule compare:
    """The randomisation test, for each pair of a dataset's runs."""
    input:
        split=SPLIT,
        runs=lambda w: study.run_files(w.dataset),
    output:
        f"{RESULTS}/{{dataset}}/parts/compare.json",
    log:
        f"{LOGS}/{{dataset}}/compare.log",
    benchmark:
        f"{TIMINGS}/{{dataset}}/compare.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.dataset_memory(study),
        runtime=resources.compare_runtime(study),
    params:
        job=lambda w: study.compare_job(w.dataset),
    shell:
        job("--split {input.split:q} --runs {input.runs:q} --part {output:q}")


rule summarise:
    """Gather the result tables, correlate the measures, and check the paper's claims."""
    input:
        parts=study.part_files(),
        published=study.published_scores,
    output:
        table_outputs(),
    log:
        f"{LOGS}/summarise.log",
    benchmark:
        f"{TIMINGS}/summarise.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(1000),
        runtime=resources.growing(10),
    params:
        job=lambda w: study.summarise_job(),
    shell:
        job("--parts {input.parts:q} --published {input.published:q} --tables {output:q}")


rule provenance:
    """Record the config, versions, commit and input digests."""
    input:
        tables=rules.summarise.output,
        sources=expand(rules.obtain.output, dataset=study.datasets),
    output:
        f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    benchmark:
        f"{TIMINGS}/provenance.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(300),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.provenance_job(),
    shell:
        job("--sources {input.sources:q} --out {output:q}")
