# Each analysis has a rule of its own name, which gathers its parts into its tables.
for analysis in registry.ANALYSES:

    rule:
        name:
            analysis
        input:
            parts=listed(parts_of(analysis)),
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
        parts=list(dict.fromkeys(x for each in registry.ANALYSES for x in listed(parts_of(each)))),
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
        # Results from before the replay lack this file. Asking for it makes them anew.
        row_orders=expand(USER_ORDER, dataset=study.outline.published + study.outline.as_published),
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
            lambda w: provenance.Inputs(study.as_configured(), study.own_files(), MISSING),
        ),


FIGURES = exhibits.figures(study.outline)
FIGURE_FILES = {key: [figure_output(key[0], x) for x in each] for key, each in FIGURES.items()}
for (analysis, dataset), together in FIGURES.items():
    reads = list(dict.fromkeys(name for figure in together for name in figure.reads))
    job_name = f"{dataset}/draw_{analysis}" if dataset else f"draw_{analysis}"

    rule:
        name:
            f"draw_{analysis}_on_{dataset or 'all'}"
        input:
            results=sources(reads, dataset),
        output:
            figures=FIGURE_FILES[analysis, dataset],
        log:
            log_file(job_name),
        benchmark:
            benchmark_file(job_name)
        priority: EARLY
        localrule: True
        conda:
            ENVIRONMENT
        params:
            job=described(
                showing.draw,
                exhibits.drawings(together),
                [registry.module(analysis, "show").__name__],
                reads,
            ),
            files=named_files,
        shell:
            COMMAND


for analysis in dict.fromkeys(analysis for analysis, _ in FIGURES):

    rule:
        name:
            f"draw_{analysis}"
        input:
            [str(x) for key, paths in FIGURE_FILES.items() if key[0] == analysis for x in paths],


rule figures:
    """All figures."""
    input:
        [str(path) for paths in FIGURE_FILES.values() for path in paths],


LATEX_TABLES = exhibits.tables(study.outline)


# One of the report's tables, from only the results that it shows.
use rule job as latex_table with:
    input:
        results=lambda w: sources(LATEX_TABLES[w.table].reads, LATEX_TABLES[w.table].dataset),
    output:
        tex=f"{REPORTS}/tables/{{table}}.tex",
    log:
        log_file("table_{table}"),
    benchmark:
        benchmark_file("table_{table}")
    wildcard_constraints:
        table=one_of(LATEX_TABLES),
    localrule: True
    params:
        job=lambda w: table_job(LATEX_TABLES[w.table]),


# Write report.tex.
use rule job as document with:
    input:
        results=rules.summarise.input,
        provenance=rules.provenance.output,
        tables=expand(rules.latex_table.output, table=LATEX_TABLES),
    output:
        tex=f"{REPORTS}/report.tex",
    log:
        log_file("document"),
    benchmark:
        benchmark_file("document")
    localrule: True
    params:
        job=call(
            document.write,
            lambda w: document.Document(study.outline, digests.texts_digest()),
            uses=[show.__name__ for show in registry.modules("show")],
            reads=COLUMNS,
        ),


# Compile the report.
use rule job as pdf with:
    input:
        tex=rules.document.output.tex,
        included=[rules.document.input.tables, rules.figures.input],
    output:
        pdf=reported(f"{REPORTS}/report.pdf", "../report/pdf.rst", "Report", document="PDF"),
    log:
        log_file("pdf"),
    benchmark:
        benchmark_file("pdf")
    localrule: True
    params:
        job=call(typesetting.typeset),
