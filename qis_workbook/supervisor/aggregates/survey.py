"""Works out what may be published of a market's returns, and what to tell the operator."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from qis_workbook.errors import UsageError
from qis_workbook.findings import Severity
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.supervisor.aggregates import notes
from qis_workbook.supervisor.aggregates.groups import Grouping, groups_of
from qis_workbook.supervisor.aggregates.statistics import market_rows
from qis_workbook.supervisor.aggregates.subject import Subject, subject_of
from qis_workbook.supervisor.aggregates.waterfalls import waterfalls, with_steps
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.inbox.batch import Batch
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.supervisor.undertakings.doubts import doubts
from qis_workbook.supervisor.undertakings.selection import (
    LeftOut,
    commonest_study,
    counted_firms,
    left_out,
    require_choices,
)
from qis_workbook.supervisor.undertakings.versions import Undertaking
from qis_workbook.wording import listed, one_line
from qis_workbook.writer.reports.publication import Publication


@dataclass(frozen=True)
class Survey:
    definition: Definition
    firms: Sequence[Firm]
    left_out: Sequence[LeftOut]
    remarks: Sequence[str]
    publication: Publication
    sources: Sequence[Path]


def survey(
    batch: Batch, undertakings: Sequence[Undertaking], by: Grouping | None, rule: DisclosureRule | None
) -> Survey:
    if by is not None and by not in get_args(Grouping):
        raise UsageError(f"{by!r} is not a grouping. Choose from {', '.join(get_args(Grouping))}.")
    require_choices(undertakings)
    reading, has_after = batch.reading, batch.questions.has_after
    firms, excluded = counted_firms(undertakings, has_after), list(left_out(undertakings, has_after))
    study = commonest_study(undertakings)
    edition = load_edition(reading.study or study, reading.parameters) if study else None
    subject = subject_of(edition, batch.questions) if edition else None
    if edition is None or subject is None or not firms:
        raise UsageError("\n  ".join(["No return is left to aggregate:", *map(str, excluded)]))
    publication = _publication(subject, firms, by, rule)
    if reading.trust_parameters:
        publication = replace(publication, calibration="as each return states it")
    remarks = [
        *(f"Left out {each}" for each in excluded),
        *map(one_line, _remarks(edition.definition, undertakings, firms, by)),
    ]
    return Survey(subject.before.definition, firms, excluded, remarks, publication, batch.sources)


def _publication(
    subject: Subject, firms: Sequence[Firm], by: Grouping | None, rule: DisclosureRule | None
) -> Publication:
    definition, after = subject.before.definition, subject.after
    size = definition.size if by == "size" else None
    if by == "size" and size is None:
        raise UsageError(f"{definition.name} does not say how size is measured. Choose another grouping.")
    rows = market_rows(subject.editions, firms, groups_of(firms, by), rule)
    is_impact = bool(firms[0].stages)
    steps = waterfalls(definition.headlines, firms, rows, rule) if is_impact else []
    caveats = dict.fromkeys(each.calibration.caveat(each.definition) for each in subject.editions)
    return Publication(
        title=definition.title,
        headlines=definition.headlines,
        chosen=subject.chosen,
        firms=len(firms),
        date=notes.reporting_date(firms),
        by=by,
        rows=with_steps(rows, steps),
        calibration=subject.before.calibration.name,
        what_if=None if after is None else after.definition.title if is_impact else after.calibration.name,
        is_impact=is_impact,
        changes=list(notes.conversion_notes(firms)) if is_impact else notes.changed_parameters(subject),
        waterfalls=steps,
        caveat=next(filter(None, reversed(caveats)), None),
        is_protected=rule is not None,
        disclosure=notes.disclosure_notes(rule, after is not None, is_impact),
        method=notes.method_notes(subject.before, None if size is None else size.label),
        too_few=notes.too_few(len(firms), rule),
    )


def _remarks(
    definition: Definition, undertakings: Sequence[Undertaking], firms: Sequence[Firm], by: Grouping | None
) -> Iterator[str]:
    for file, reasons in doubts(definition, firms).items():
        yield f"Check {file}, which is counted. {' '.join(reasons)}"
    reports = {each.current.file: each.current.receipt.report for each in undertakings}
    warnings = {
        f.file: sum(each.severity is Severity.WARNING for each in reports[f.file].findings) for f in firms
    }
    if warned := [f"{file} ({count:,})" for file, count in Counter(warnings).most_common() if count]:
        yield f"Counted with warnings, which `qis register` lists: {listed(warned, 10)}."
    if faulty := [firm.file for firm in firms if firm.has_new_findings]:
        yield f"Counted with new findings under the other study, which `qis impact` lists: {listed(faulty)}."
    if by == "country" and (stateless := [firm.file for firm in firms if firm.country is None]):
        yield f"Grouped as unknown, for want of a two-letter country code: {listed(stateless)}."
    if len(dates := Counter(firm.date for firm in firms)) > 1:
        usual = dates.most_common(1)[0][0]
        others = [f"{firm.file} ({firm.date})" for firm in firms if firm.date != usual]
        yield f"The reporting dates differ. Most are {usual}, but not {listed(others)}."
