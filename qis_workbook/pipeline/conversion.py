"""Carries a return into another study, and says what is lost and what is out of date."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import FAULTY_ORIGINAL, KEPT_FIGURES, NOT_CARRIED
from qis_workbook.model.succession import Succession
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
    derived = {key for later, _ in converted.sources[1:] for key in later.given}
    submission.findings += _kept(submission.inputs.keys() - derived, converted.calculation, succession)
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


def _kept(keys: set[str], new: Calculation, succession: Succession) -> Iterator[Finding]:
    filled = [cell for cell in new.definition.inputs if cell.key in keys and new[cell.key]]
    for patterns, what in (succession.outdated or {}).items():
        kept = [cell for cell in filled if any(fnmatchcase(cell.key, each) for each in patterns.split())]
        if kept:
            message = f"Kept unchanged: {what} ({listed([cell.key for cell in kept], 3)})."
            yield KEPT_FIGURES.finding(message, kept[0].location(), kept[0].key)
