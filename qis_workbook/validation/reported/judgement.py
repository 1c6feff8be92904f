"""The findings on reported figures: those that do not follow, and those that could not be checked."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell, split_code
from qis_workbook.reader.tables.reported import Reported, code_list
from qis_workbook.validation.reported import rules
from qis_workbook.validation.reported.figures import Figure, figures_of, known_cells, original_of
from qis_workbook.validation.reported.recalculation import Outcome, Recalculation
from qis_workbook.wording import counted

_FLOAT_NOISE = 1e-9
# Published templates are often worked out from figures that were rounded further than those shown.
_SLIGHT = 1e-4


def judge(blank: Calculation, reported: Sequence[Reported]) -> list[Finding]:
    """`blank` is a blank return of the study, under the calibration in force."""
    figures = figures_of(reported)
    known = known_cells(blank.definition, figures)
    recalculation = Recalculation(blank, known)
    order = {cell: n for n, cell in enumerate(blank.definition.derived)}
    subjects = {figure: _subject(figure, known) for figure in figures}
    templates = {split_code(figure.code).template for figure in figures}

    findings: dict[Figure, Finding] = {}
    mended: dict[Figure, float] = {}
    checked: set[Figure] = set()
    in_per_cent: list[Figure] = []
    incomplete: set[Figure] = set()
    for figure in sorted(figures, key=lambda each: order.get(subjects[each], -1)):
        cell, twin = subjects[figure], known[figure.cell]
        outcome = recalculation.of(cell, {}) if twin is figure else _as_outcome(twin)
        if outcome is not None and _agrees(figure, outcome):
            if outcome.sources or not outcome.lacking:
                checked.add(figure)
        elif outcome is None or outcome.lacking:
            if outcome is not None and all(_is_among(each, templates) for each in outcome.lacking):
                incomplete.add(figure)
            if doubt := _doubt(figure, cell, outcome):
                findings[figure] = doubt
        elif cell.type.name == "ratio" and figure.value > 1 and _agrees(figure.from_per_cent(), outcome):
            checked.add(figure)
            in_per_cent.append(figure)
            mended[figure] = figure.from_per_cent().value
        else:
            checked.add(figure)
            # One wrong figure gives one finding, and not another at each figure that was rightly calculated.
            second_look = recalculation.of(cell, mended) if twin is figure else None
            if second_look is None or not _agrees(figure, second_look):
                findings[figure], mended[figure] = _mismatch(figure, cell, outcome), outcome.value

    notes = list(_coverage(blank.definition.name, figures, checked, incomplete))
    for first in in_per_cent[:1]:
        message = (
            f"Read as per cent, so that {first.value:g} is {first.value:g}%: "
            f"{code_list(each.code for each in in_per_cent)}. In a filing, that is {first.value / 100:g}."
        )
        findings[first] = rules.IN_PER_CENT.finding(message, first.place, first.code)
    return [*(findings[figure] for figure in figures if figure in findings), *notes]


def _subject(figure: Figure, known: Mapping[Cell, Figure]) -> Cell:
    """The cell whose formula a figure must obey: its own, or that of an original which it stands for."""
    cell = figure.cell
    while (original := original_of(cell)) is not None and known.get(original) is figure:
        cell = original
    return cell


def _as_outcome(twin: Figure) -> Outcome:
    """A cell that stands in two templates must be the same in both."""
    return Outcome(twin.value, twin.value - twin.rounding, twin.value + twin.rounding, (twin,), frozenset())


def _gap(figure: Figure, outcome: Outcome) -> float:
    """How far the figure lies outside of what rounding explains. A blank counts as 0 against a number."""
    value, low, high = (0.0 if math.isnan(x) else x for x in (figure.value, outcome.low, outcome.high))
    return max(low - value, value - high) - figure.rounding


def _agrees(figure: Figure, outcome: Outcome) -> bool:
    sizes = (
        abs(each.value) for each in (figure, *outcome.sources) if each.cell.type.name == figure.cell.type.name
    )
    if figure.cell.sort == "text":
        return _gap(figure, outcome) <= 0
    return _gap(figure, outcome) <= _FLOAT_NOISE * max([1, *(size for size in sizes if not math.isnan(size))])


def _both_sides(figure: Figure, cell: Cell, outcome: Outcome) -> str:
    sources = code_list(source.code for source in outcome.sources) or "the study's parameters"
    article = f" ({cell.reference})" if cell.reference else ""
    if cell.sort == "text":
        return f"{figure.cell.label} does not agree with {sources}."
    show = figure.cell.type.show
    value, expected = (0.0 if math.isnan(x) else x for x in (figure.value, outcome.value))
    gap = abs(value - expected)
    explained = round(float(f"{gap - _gap(figure, outcome):.2g}"), 6)
    return (
        f"{figure.cell.label} is {show(value)}, but {show(expected)} follows from {sources}{article}. "
        f"The gap is {show(float(f'{gap:.4g}') if gap < 100 else gap)}, "
        f"of which rounding explains {show(explained)}."
    )


def _mismatch(figure: Figure, cell: Cell, outcome: Outcome) -> Finding:
    is_slight = cell.sort != "text" and _gap(figure, outcome) <= _SLIGHT * abs(figure.value)
    rule = rules.SLIGHT_GAP if is_slight else rules.DOES_NOT_FOLLOW
    remark = " That is under 0.01%." if is_slight else ""
    return rule.finding(_both_sides(figure, cell, outcome) + remark, figure.place, figure.code)


def _doubt(figure: Figure, cell: Cell, outcome: Outcome | None) -> Finding | None:
    """What can still be said of a figure that the file does not determine."""
    low, high = (
        (cell.type.minimum, cell.type.maximum) if outcome is None else (cell.bounds.low, cell.bounds.high)
    )
    is_below = low is not None and figure.value + figure.rounding < low
    if is_below or (high is not None and figure.value - figure.rounding > high):
        side = f"{'below' if is_below else 'above'} {cell.type.show(low if is_below else high)}"
        message = (
            f"{figure.cell.label} is {cell.type.show(figure.value)}, but should not be {side}. "
            f"Check its {'sign' if is_below or cell.type.name != 'ratio' else 'scale: 25% is 0.25'}."
        )
        return rules.OUT_OF_RANGE.finding(message, figure.place, figure.code)
    if outcome is None or not all(_has_neighbour(each, outcome.sources) for each in outcome.lacking):
        return None
    left_out = code_list(each.codes[0] for each in outcome.lacking)
    message = f"{_both_sides(figure, cell, outcome)} That takes {left_out} as nil, which the file leaves out."
    return rules.UNLESS_LEFT_OUT.finding(message, figure.place, figure.code)


def _is_among(cell: Cell, templates: set[str]) -> bool:
    """Only such a cell can a file be said to lack."""
    return any(split_code(code).template in templates for code in cell.codes)


def _has_neighbour(cell: Cell, sources: Iterable[Figure]) -> bool:
    """A cell that is left out of a table with other figures in it is likely to be nil."""
    return bool(cell.codes) and any(source.cell.table is cell.table for source in sources)


def _coverage(
    study: str, figures: Sequence[Figure], checked: set[Figure], incomplete: set[Figure]
) -> Iterator[Finding]:
    by_template: dict[str, list[Figure]] = defaultdict(list)
    for figure in figures:
        by_template[split_code(figure.code).template].append(figure)
    for template, own in by_template.items():
        others = [figure for figure in own if figure not in checked]
        unchecked = [f.code for f in others if f in incomplete and abs(f.value) > 0]
        message = (
            f"{template}: checked {len(own) - len(others):,} of {counted(len(own), 'figure')} under {study}."
        )
        if unchecked:
            message += (
                f" Not checked, since the file lacks what they follow from: "
                f"{code_list(unchecked, most=None)}."
            )
        if rest := len(others) - len(unchecked):
            message += f" Taken as given: {rest:,}, which are nil or rest on more than these templates."
        yield rules.COVERAGE.finding(message)
    if not checked:
        yield rules.NOTHING_CHECKED.finding(rules.NOTHING_CHECKED.text)
