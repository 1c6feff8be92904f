"""Reads a market's returns, and works out what may be published of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import get_args

from qis_workbook.errors import UsageError
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.options import paths_among
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration
from qis_workbook.supervisor.batch import Batch
from qis_workbook.supervisor.firms import Firm, LeftOut, read_firm, unreadable_file
from qis_workbook.supervisor.notes import disclosure_notes, method_notes
from qis_workbook.supervisor.rule import DisclosureRule
from qis_workbook.supervisor.selection import Grouping, groups_of, select
from qis_workbook.supervisor.statistics import market_rows
from qis_workbook.writer.market.publication import Publication


@dataclass(frozen=True)
class Survey:
    definition: Definition
    firms: Sequence[Firm]
    left_out: Sequence[LeftOut]
    publication: Publication
    sources: Sequence[Path]
    """Every file that was read, which no output may replace."""


def survey(
    batch: Batch, by: Grouping | None, what_if: ParameterSource | None, rule: DisclosureRule | None
) -> Survey:
    if by is not None and by not in get_args(Grouping):
        raise UsageError(f"{by!r} is not a grouping. Choose from {', '.join(get_args(Grouping))}.")
    batch.check_parameters(what_if)
    outcomes = batch.map(partial(read_firm, what_if=what_if), unreadable_file)
    firms, left_out = select(outcomes, what_if is not None)
    if not firms:
        reasons = [f"  {each.file} ({each.cause}): {each.message}" for each in left_out]
        raise UsageError("\n".join(["No return is left to aggregate:", *reasons]))

    reading = batch.reading
    edition = load_edition(reading.study or firms[0].study, reading.parameters)
    definition, calibration = edition.definition, edition.calibration
    size = definition.size if by == "size" else None
    if by == "size" and size is None:
        raise UsageError(f"{definition.name} does not say how size is measured. Choose another grouping.")
    other = None if what_if is None else read_calibration(what_if, definition)
    if reading.trust_parameters:
        calibration = replace(calibration, name="as each return states it")
    publication = Publication(
        title=definition.title,
        headlines=definition.headlines,
        firms=len(firms),
        by=by,
        rows=market_rows(definition, firms, groups_of(firms, by), rule),
        calibration=calibration.name,
        what_if=other.name if other else None,
        caveat=calibration.caveat(definition),
        is_protected=rule is not None,
        disclosure=disclosure_notes(rule, other is not None),
        method=method_notes(None if size is None else size.label),
    )
    return Survey(
        definition, firms, left_out, publication, [*batch.files, *reading.paths, *paths_among(what_if)]
    )
