rule figures:
    """Draw the report's figures."""
    input:
        tables=rules.summarise.output,
    output:
        figure_outputs(),
    log:
        f"{LOGS}/figures.log",
    benchmark:
        f"{TIMINGS}/figures.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(1000),
        runtime=resources.growing(15),
    params:
        job=lambda w: study.figures_job(),
    shell:
        job("--tables {input.tables:q} --figures {output:q}")


rule document:
    """Write report.tex and its tables."""
    input:
        tables=rules.summarise.output,
        provenance=rules.provenance.output,
    output:
        tex=f"{REPORTS}/report.tex",
        tables=[f"{REPORTS}/tables/{name}.tex" for name in study.latex_tables],
    log:
        f"{LOGS}/document.log",
    benchmark:
        f"{TIMINGS}/document.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(1000),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.document_job(),
    shell:
        job("--tables {input.tables:q} --provenance {input.provenance:q} --tex {output.tex:q}")


rule pdf:
    """Compile the report."""
    input:
        tex=rules.document.output.tex,
        tables=rules.document.output.tables,
        figures=rules.figures.output,
    output:
        reported(f"{REPORTS}/report.pdf", "pdf", "Report", document="PDF"),
    log:
        f"{LOGS}/pdf.log",
    benchmark:
        f"{TIMINGS}/pdf.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=resources.growing(500),
        runtime=resources.growing(5),
    params:
        job=lambda w: study.job("pdf"),
    shell:
        job("--tex {input.tex:q} --out {output:q}")
