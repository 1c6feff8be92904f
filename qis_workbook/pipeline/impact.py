"""One return under two studies, and what each change between them does to its headline figures."""

from qis_workbook.engine.blending import studies_between
from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.conversion import Answers, carried_into, convert, succession_to
from qis_workbook.pipeline.filing import Filing
from qis_workbook.writer.reports.comparison import Comparison, Stage


def compare(filing: Filing, target: Definition, answers: Answers) -> Comparison:
    converted = convert(filing, target, answers)
    stages = stages_between(filing, converted.calculation, answers)
    findings, known = converted.findings(), {(finding.rule, finding.key) for finding in filing.findings()}
    new = [f for f in findings if f.severity is not Severity.NOTE and (f.rule, f.key) not in known]
    return Comparison(filing.calculation, stages, findings, new, is_derived_again=isinstance(filing, Closed))


@collector_paused()
def stages_between(filing: Filing, after: Calculation, answers: Answers) -> list[Stage]:
    """The return after each change in turn, and so last of all `after`. The steps add up by construction."""
    succession = succession_to(after.definition, filing.calculation.definition)
    if not succession.steps:
        return [Stage(f"From {filing.calculation.definition.name} to {after.definition.name}", "", after)]
    on_the_way = (
        carried_into(study, filing, succession, answers)
        for study in studies_between(filing.calculation.definition, after.definition, succession.steps[:-1])
    )
    calculations = [*(each.edition.calculate(each.calculation.inputs) for each in on_the_way), after]
    return [
        Stage(step.label, step.reference, calculation)
        for step, calculation in zip(succession.steps, calculations, strict=True)
    ]
