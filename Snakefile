report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/job.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/frontier.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.summarise.input,
        rules.provenance.output,
        rules.figures.input,
        rules.document.output,
        rules.pdf.output if study.has_latex else [],
