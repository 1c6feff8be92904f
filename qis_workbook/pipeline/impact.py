"""One return under two studies, and what each change between them does to its headline figures."""

from dataclasses import replace

from qis_workbook.engine.blending import calculate_together, studies_between
from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.conversion import Answers, carried_into, convert, questions_raised, succession_to
from qis_workbook.pipeline.filing import Filing
from qis_workbook.validation.study_rules import rule_findings
from qis_workbook.writer.reports.comparison import Comparison, Stage


def compare(filing: Filing, target: Definition, answers: Answers) -> Comparison:
    converted = convert(filing, target, answers, faults := filing.faults())
    raised = questions_raised(converted, succession_to(target, filing.calculation.definition))
    comparison = _comparison(filing, faults, converted, converted.findings(), answers)
    return replace(comparison, questions=tuple(raised))


def compare_accepted(filing: Filing, target: Definition) -> Comparison:
    """For a return that is known to have no errors. No cause is sought for findings, which takes longest."""
    faults = rule_findings(filing.calculation, filing.location, set(), fold=False)
    converted = convert(filing, target, {}, faults=())
    findings = rule_findings(converted.calculation, converted.location, set(), fold=False)
    return _comparison(filing, faults, converted, [*converted.reading_findings(), *findings], {})


def _comparison(
    filing: Filing, faults: list[Finding], converted: Filing, findings: list[Finding], answers: Answers
) -> Comparison:
    stages, known = stages_between(filing, converted.calculation, answers), {(f.rule, f.key) for f in faults}
    new = [f for f in findings if f.severity is not Severity.NOTE and (f.rule, f.key) not in known]
    names = filing.calculation.definition.name, converted.calculation.definition.name
    return Comparison(filing.calculation, stages, findings, new, isinstance(filing, Closed), names)


@collector_paused()
def stages_between(filing: Filing, after: Calculation, answers: Answers) -> list[Stage]:
    """The return after each change in turn, and so last of all `after`. The steps add up by construction."""
    succession = succession_to(after.definition, filing.calculation.definition)
    if not succession.steps:
        return [Stage(f"From {filing.calculation.definition.name} to {after.definition.name}", "", after)]
    *earlier, last = succession.steps
    studies, stages = studies_between(filing.calculation.definition, after.definition, tuple(earlier)), []
    for step, study in zip(earlier, studies, strict=True):
        there = carried_into(study, filing, succession, answers)
        stages.append(Stage(step.label, step.reference, there.edition.calculate(there.calculation.inputs)))
        if isinstance(filing, Closed) and isinstance(there, Closed):
            # The next step keeps what it does not reach.
            filing = replace(filing, derivations=there.derivations)
    calculate_together([stage.calculation for stage in stages])
    return [*stages, Stage(last.label, last.reference, after)]
