# An analysis that works in parts gets a rule of its own name, which gathers them into its tables.
GATHERED = {x: PARTS.get(x, per_dataset(x)) for x in registry.ANALYSES if not workflow.is_rule(x)}
for analysis in GATHERED:

    rule:
        name:
            analysis
        input:
            parts=GATHERED[analysis],
        output:
            **tables(getattr(analyses, analysis).TABLES),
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
    params:
        job=call(summary.notes, lambda w: summary.Notes(study.models, GAPS)),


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
    params:
        job=call(
            provenance.record,
            lambda w: provenance.Inputs(study.outline.config, study.own_files(), GAPS),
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
        priority: EARLY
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
    params:
        job=call(showing.typeset),


# Each job's log and benchmark are named after its rule. Work on the whole study stays local.
for each in (each for each in workflow.rules if each.shellcmd):
    steps = ["{dataset}", "seeds/{seed}", each.name, "{model}", "{point}"]
    path = Path(*(x for x in steps if set(re.findall("{(.+)}", x)) <= each.wildcard_names))
    each.log_modifier = each.benchmark_modifier = workflow.modifier.path_modifier
    each.set_log(f"{RESULTS}/logs/{path}.log")
    each.benchmark = f"{RESULTS}/benchmarks/{path}.tsv"
    each.set_params(name=each.name)
    if not each.wildcard_names:
        workflow.localrules(each.name)
