"""The figures that a market's report is about, and the rules under which they are calculated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qis_workbook.errors import UnknownKeyError, UsageError
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.pipeline.conversion import succession_to
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.layouts.carrying import calibration_for
from qis_workbook.reader.parameter_file import read_calibration
from qis_workbook.supervisor.inbox.receipts import Questions, cells_matching

_MOST_CHOSEN = 200
_MOVES = (Role.MODULE, Role.DEDUCTION)


@dataclass(frozen=True)
class Subject:
    before: Edition
    """Its headlines are the lines of the report, with the chosen cells last."""
    after: Edition | None
    chosen: Sequence[Headline]

    @property
    def editions(self) -> list[Edition]:
        return [self.before, *filter(None, [self.after])]


def subject_of(edition: Edition, questions: Questions) -> Subject:
    definition, calibration = edition.definition, edition.calibration
    headlines, chosen, after = definition.headlines, _chosen(definition, questions.keys), None
    if questions.what_if is not None:
        other = read_calibration(questions.what_if, definition)
        after = Edition(definition, replace(other, overlay={**calibration.overlay, **other.overlay}))
    elif questions.to is not None:
        target = load_edition(questions.to).definition
        succession_to(target, definition)
        after = Edition(target, calibration_for(target, calibration))
        headlines = _in_common(headlines, target)
        if lost := [line.cell.key for line in chosen if line.cell.key not in target.cells]:
            raise UsageError(f"{target.name} has no figure {lost[0]}. Leave it out of the keys.")
    if not (headlines or chosen):
        raise UsageError("There is no headline figure to add up. Choose figures with --keys.")
    return Subject(Edition(replace(definition, headlines=(*headlines, *chosen)), calibration), after, chosen)


def _chosen(definition: Definition, patterns: Sequence[str]) -> list[Headline]:
    cells: dict[Cell, None] = {}
    for pattern in patterns:
        if not (matching := cells_matching(definition, pattern)):
            if definition.find(pattern) is not None:
                raise UsageError(f"{pattern} is no number, and cannot be added up. Leave it out of the keys.")
            raise UnknownKeyError(definition.explain_unknown(pattern))
        cells |= dict.fromkeys(matching)
    if len(cells) > _MOST_CHOSEN:
        raise UsageError(f"The keys match {len(cells):,} figures. Choose at most {_MOST_CHOSEN}.")
    taken = {headline.cell for headline in definition.headlines}
    return [Headline(cell, cell.label, Role.FIGURE) for cell in cells if cell not in taken]


def _in_common(headlines: Sequence[Headline], target: Definition) -> tuple[Headline, ...]:
    """If a step of the waterfall is lost, the others no longer add up, and are plain figures."""
    kept = [h for h in headlines if all(cell.key in target.cells for cell in (h.cell, *(h.parts or ())))]
    if all(line in kept for line in headlines if line.role in _MOVES):
        return tuple(kept)
    return tuple(replace(line, role=Role.FIGURE) if line.role in _MOVES else line for line in kept)
