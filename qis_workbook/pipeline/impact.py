"""One return under two studies, and what each change between them does to its headline figures."""

from functools import cache

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.succession import Step
from qis_workbook.pipeline.conversion import Answers, carried_into, convert, succession_to
from qis_workbook.pipeline.filing import Filing
from qis_workbook.writer.reports.comparison import Comparison, Stage


def compare(filing: Filing, target: Definition, answers: Answers) -> Comparison:
    converted = convert(filing, target, answers)
    stages = stages_between(filing, converted.calculation, answers)
    findings, known = converted.findings(), {(finding.rule, finding.key) for finding in filing.findings()}
    new = [f for f in findings if f.severity is not Severity.NOTE and (f.rule, f.key) not in known]
    return Comparison(filing.calculation, stages, findings, new, is_derived_again=filing.recipe is not None)


@collector_paused()
def stages_between(filing: Filing, after: Calculation, answers: Answers) -> list[Stage]:
    """The return after each change in turn, and so last of all `after`. The steps add up by construction."""
    succession = succession_to(after.definition, filing.calculation.definition)
    if not succession.steps:
        return [Stage(f"From {filing.calculation.definition.name} to {after.definition.name}", "", after)]
    *earlier, last = succession.steps
    stages = [
        Stage(
            step.label,
            step.reference,
            carried_into(_study_after(step), filing, succession, answers).calculation.figures_only(),
        )
        for step in earlier
    ]
    return [*stages, Stage(last.label, last.reference, after)]


@cache
def _study_after(step: Step) -> Definition:
    return step.define()
