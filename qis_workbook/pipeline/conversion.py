"""Carries a return into another study, and says what is lost and what is out of date."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition, matches
from qis_workbook.model.headlines import main_total
from qis_workbook.model.standard_rules import FAULTY_ORIGINAL, KEPT_FIGURES, NOT_CARRIED
from qis_workbook.model.succession import Question, Succession
from qis_workbook.model.types import Value
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.layouts.carrying import calibration_for
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value
from qis_workbook.validation.report import has_errors, tally
from qis_workbook.wording import counted, listed

Answers = Mapping[str, object]
"""Inputs and parameters that only the new study has, by key."""
_MATERIAL = 0.01
"""Of the main total."""


def succession_to(target: Definition, source: Definition) -> Succession:
    if source.name == target.name:
        raise UsageError(f"This is a return of {target.name} already. Name another study after --to.")
    if source.name not in target.successions:
        others = " or ".join(target.successions)
        remedy = f"It takes returns of {others}." if others else "It takes no other study's returns."
        raise UsageError(f"A return of {source.name} cannot be converted to {target.name}. {remedy}")
    return target.successions[source.name]


def convert(
    filing: Filing, target: Definition, answers: Answers, faults: Sequence[Finding] | None = None
) -> Filing:
    """The return in another study. What a recipe derived is derived again; the rest is carried over.

    `faults` are those of the original, if they are at hand.
    """
    succession = succession_to(target, filing.calculation.definition)
    converted = carried_into(target, filing, succession, answers)
    submission = converted.sources[0][0]
    if has_errors(findings := filing.faults() if faults is None else faults):
        message = (
            f"The original has {tally(findings)}, and is converted as it stands. `qis validate` lists them."
        )
        submission.findings.insert(0, FAULTY_ORIGINAL.finding(message))
    submission.findings += _kept(converted, succession)
    return converted


def carried_into(target: Definition, filing: Filing, succession: Succession, answers: Answers) -> Filing:
    known = {key: value for key, value in answers.items() if target.find(key) is not None}

    def carried(typed: Filing) -> Filing:
        old = typed.calculation
        edition = Edition(target, calibration_for(target, old.calibration))
        submission = replace(_carry(old, target, succession), assumed=typed.assumed)
        converted = Filing.merge([submission], edition, False, typed.paths)
        return converted.updated(known, Conventions(decimal="point")) if known else converted

    return filing.remade(carried)


class _Watched(Mapping[str, Value]):
    """A return that notes which of its cells are read."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        self.read: set[str] = set()

    def __getitem__(self, key: str) -> Value:
        self.read.add(key)
        return self._calculation[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._calculation.definition.cells)

    def __len__(self) -> int:
        return len(self._calculation.definition.cells)


def _carry(old: Calculation, target: Definition, succession: Succession) -> Submission:
    watched, submission = _Watched(old), Submission(f"the conversion from {old.definition.name}", target)
    moved = {} if succession.carry is None else succession.carry(watched)
    cells, lost = old.definition.cells, []
    for key, value in old.inputs.items():
        if key not in watched.read and not _place(value, cells[key], submission) and value:
            lost.append(cells[key])
    lost.sort(key=lambda cell: cell.index)
    for key, value in moved.items():
        submission.take(target.cell(key), value, Conventions())
    submission.findings += _not_carried(lost, target)
    return submission


def _place(value: Value, old: Cell, submission: Submission) -> bool:
    cell = submission.definition.find(old.key)
    if cell is None or cell.kind is not Kind.INPUT or cell.type.name != old.type.name:
        return False
    try:
        submission.inputs[cell.key] = (
            value if cell.type is old.type else parse_value(value, cell.type, Conventions())
        )
    except NotUnderstoodError:
        return False
    return True


def _not_carried(cells: Iterable[Cell], target: Definition) -> Iterator[Finding]:
    by_table = defaultdict(list)
    for cell in cells:
        by_table[cell.table].append(cell.key)
    for table, keys in by_table.items():
        yield NOT_CARRIED.finding(
            f"{target.name} has no place for {counted(len(keys), 'input')} of '{table.title}' on the sheet "
            f"{table.sheet.name}: {listed(keys, 10)}."
        )


def _carried_figures(converted: Filing) -> list[Cell]:
    """Without those that a recipe has derived again."""
    (carried, _), *later = converted.sources
    keys = carried.inputs.keys() - {key for each, _ in later for key in each.given}
    new = converted.calculation
    return [cell for cell in new.definition.inputs if cell.key in keys and new[cell.key]]


def _outdated(converted: Filing, succession: Succession) -> dict[str, list[Cell]]:
    """The carried inputs that the new rules would change, by what they are."""
    carried = _carried_figures(converted)
    found = {
        what: [cell for cell in carried if matches(cell.key, patterns.split())]
        for patterns, what in (succession.outdated or {}).items()
    }
    return {what: cells for what, cells in found.items() if cells}


def _kept(converted: Filing, succession: Succession) -> Iterator[Finding]:
    for what, cells in _outdated(converted, succession).items():
        message = f"Kept unchanged: {what} ({listed([cell.key for cell in cells], 3)})."
        yield KEPT_FIGURES.finding(message, cells[0].location(), cells[0].key)


def questions_raised(converted: Filing, succession: Succession) -> dict[str, list[str]]:
    """The keys of the carried figures that matter, by that of the input which asks about them."""
    new, carried = converted.calculation, [cell.key for cell in _carried_figures(converted)]

    def size(key: str) -> float:
        return abs(value) if isinstance(value := new[key], int | float) else 0

    total, raised = main_total(new.definition.headlines), {}
    material = _MATERIAL * size(total.cell.key) if total else 0
    for each in succession.questions:
        figures = [key for key in carried if matches(key, each.figures.split()) and size(key) >= each.least]
        basis = [each.of] if each.of else figures
        if figures and each.share * sum(map(size, basis)) > material:
            raised[each.key] = figures
    return raised


def understated(converted: Filing, succession: Succession, renewed: Container[str]) -> list[str]:
    """The keys of carried losses whose rise under the new rules would matter, after any reinsurance."""
    new, raised = converted.calculation, questions_raised(converted, succession)
    risen: dict[str, Value] = {
        key: cast("float", new[key]) * (1 + each.share)
        for each in succession.questions
        for key in raised.get(each.key, ())
        if each.may_rise and key not in renewed
    }
    if not (risen and (total := main_total(new.definition.headlines))):
        return []
    then = Filing(new, ()).with_values(risen, new.calibration).calculation
    return list(risen) if then.number(total.cell) > (1 + _MATERIAL) * new.number(total.cell) else []


def convert_for_filing(
    filing: Filing, target: Definition, answers: Answers, keep: str = "", clear: str = ""
) -> Filing:
    """Unlike a what-if, it is rejected while it has outdated figures that matter, unless its user keeps them.

    `keep` and `clear` are patterns of keys, parted by commas or spaces. What both name is kept.
    """
    succession = succession_to(target, filing.calculation.definition)
    converted = convert(filing, target, answers)
    kept, cleared = (each.lower().replace(",", " ").split() for each in (keep, clear))
    outdated = (cell.key for cells in _outdated(converted, succession).values() for cell in cells)
    changes: dict[str, Value] = {k: None for k in outdated if matches(k, cleared) and not matches(k, kept)}
    for question, figures in questions_raised(converted, succession).items():
        left = [key for key in figures if key not in changes]
        if left and question not in answers:
            changes[question] = Question.KEEP if all(matches(key, kept) for key in left) else Question.OPEN
    if changes:
        converted = converted.updated(changes, Conventions())
        carried = converted.sources[0][0]
        others = [each for each in carried.findings if each.rule != KEPT_FIGURES.id]
        carried.findings[:] = [*others, *_kept(converted, succession)]
    return converted
