# An analysis that works in parts gets a rule of its own name, which gathers them into its tables.
GATHERED = {x: PARTS.get(x, per_dataset(x)) for x in registry.ANALYSES if x not in OWN_RULE}
for analysis in GATHERED:

    rule:
        name:
            analysis
        input:
            parts=GATHERED[analysis],
        output:
            **tables(getattr(analyses, analysis).TABLES),
        log:
            log_file(analysis),
        benchmark:
            benchmark_file(analysis)
        localrule: True
        conda:
            ENVIRONMENT
        params:
            job=gathering(getattr(analyses, analysis).TABLES),
            files=named_files,
        shell:
            COMMAND


# The jobs' warnings and caveats.
use rule job as notes with:
    input:
        parts=list(GATHERED.values()),
    output:
        **tables(summary.NOTES),
    log:
        log_file("notes"),
    benchmark:
        benchmark_file("notes")
    localrule: True
    params:
        job=call(summary.notes, lambda w: summary.Notes(study.models, MISSING)),


rule summarise:
    """All result tables."""
    input:
        [*tables_of(*registry.ANALYSES), table("notes")],


# Record the config, versions, commit and input digests.
use rule job as provenance with:
    input:
        tables=rules.summarise.input,
        sources=expand(rules.obtain.output, dataset=study.models),
    output:
        out=f"{RESULTS}/provenance.json",
    log:
        log_file("provenance"),
    benchmark:
        benchmark_file("provenance")
    localrule: True
    params:
        job=call(
            provenance.record,
            lambda w: provenance.Inputs(study.outline.config, study.own_files(), MISSING),
        ),


# Each analysis's figures are a job, so that they are drawn side by side.
FIGURES = {
    x: [figure_output(x, f) for f in showing.figures_of(x, study.outline)]
    for x in registry.ANALYSES
}
for analysis in filter(FIGURES.get, FIGURES):

    rule:
        name:
            f"draw_{analysis}"
        input:
            results=[*tables_of(analysis), *map(table, showing.also_read(analysis))],
        output:
            figures=FIGURES[analysis],
        log:
            log_file(f"draw_{analysis}"),
        benchmark:
            benchmark_file(f"draw_{analysis}")
        priority: EARLY
        localrule: True
        conda:
            ENVIRONMENT
        params:
            job=call(
                showing.draw,
                lambda w, name=analysis: showing.Drawing(name, study.outline),
                uses=[registry.module(analysis, "show").__name__],
            ),
            files=named_files,
        shell:
            COMMAND


rule figures:
    """All figures."""
    input:
        [str(path) for paths in FIGURES.values() for path in paths],


# Write report.tex and its tables.
use rule job as document with:
    input:
        results=rules.summarise.input,
        provenance=rules.provenance.output,
    output:
        tex=f"{REPORTS}/report.tex",
        tables=[f"{REPORTS}/tables/{name}.tex" for name in showing.latex_tables(study.outline)],
    log:
        log_file("document"),
    benchmark:
        benchmark_file("document")
    localrule: True
    params:
        job=call(
            showing.document,
            lambda w: showing.Document(study.outline, digests.texts_digest()),
            uses=[show.__name__ for show in registry.modules("show")],
        ),


# Compile the report.
use rule job as pdf with:
    input:
        tex=rules.document.output.tex,
        included=[rules.document.output.tables, rules.figures.input],
    output:
        pdf=reported(f"{REPORTS}/report.pdf", "../report/pdf.rst", "Report", document="PDF"),
    log:
        log_file("pdf"),
    benchmark:
        benchmark_file("pdf")
    localrule: True
    params:
        job=call(showing.typeset),
