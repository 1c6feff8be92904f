"""Lays each source's inputs over the earlier ones, and says where they do not belong together."""

from collections.abc import Iterator, Mapping, Sequence

from qis_workbook.findings import Finding
from qis_workbook.model import standard_rules as rules
from qis_workbook.model.definition import Definition
from qis_workbook.model.types import Value
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted

Inputs = Mapping[str, Value]


def merged_inputs(
    submissions: Sequence[Submission], definition: Definition, earlier: Inputs | None = None
) -> dict[str, Value]:
    """The inputs that are given in the end. What does not fit is added to its source's findings."""
    inputs = dict(earlier or {})
    stated = inputs | {key: value for submission in submissions for key, value in submission.given.items()}
    for submission in submissions:
        given = in_unit_of(stated, submission, definition)
        kept = {key for key, value in inputs.items() if value and key not in given}
        if any(definition.cells[key].type.name == "money" for key in kept):
            submission.findings += _restated(submission, inputs)
        submission.findings += _other_undertaking(submission, inputs, definition)
        submission.findings += _renamed_rows(submission, inputs, kept, definition)
        inputs |= given
    return {key: value for key, value in inputs.items() if value is not None}


def in_unit_of(whole: Inputs, submission: Submission, definition: Definition) -> Inputs:
    """A derived file says what its amounts are in. Its unit is converted; any other mismatch is reported."""
    for name, rule, remedy in (
        ("currency", rules.OTHER_CURRENCY, "Its amounts are not converted."),
        ("date", rules.OTHER_DATE, "Its figures are taken as they are."),
    ):
        own, wanted = submission.header.get(name), whole.get(f"general.{name}")
        if None not in (own, wanted) and own != wanted:
            message = (
                f"This source was derived for the {name} {own}, but the return has {wanted}. {remedy} "
                "Derive it again, with --base."
            )
            submission.findings.append(rule.finding(message))
    own, wanted = submission.header.get("unit"), whole.get("general.unit")
    if not (isinstance(own, int) and isinstance(wanted, int)) or own == wanted:
        return submission.given
    message = f"Its amounts are in units of {own:,}, and are converted to the return's units of {wanted:,}."
    submission.findings.append(rules.CONVERTED_UNIT.finding(message))
    return {
        key: value * own / wanted
        if isinstance(value, float) and definition.cells[key].type.name == "money"
        else value
        for key, value in submission.given.items()
    }


def _replaced(submission: Submission, earlier: Inputs, key: str) -> tuple[str, str] | None:
    """The earlier and the new value, if this source gives another."""
    before, after = earlier.get(key), submission.given.get(key)
    if before is None or after is None or folded(str(before)) == folded(str(after)):
        return None
    return str(before), str(after)


def _restated(submission: Submission, earlier: Inputs) -> Iterator[Finding]:
    """These amounts are never converted, so a later unit or currency changes what the earlier ones mean."""
    for key in ("general.unit", "general.currency"):
        if change := _replaced(submission, earlier, key):
            message = (
                f"This source says {change[1]}, but an earlier one gave its amounts under {change[0]}. "
                "They are not converted: restate them, unless this corrects a slip."
            )
            yield rules.CHANGED_UNIT.finding(message, submission.place_of_key(key), key)


def _other_undertaking(submission: Submission, earlier: Inputs, definition: Definition) -> Iterator[Finding]:
    """A source without amounts only corrects the heading, and one with the same id may rename the firm."""
    has_ids = earlier.get("general.id") and submission.given.get("general.id")
    key = "general.id" if has_ids else "general.name"
    change = _replaced(submission, earlier, key)
    if change and any(definition.cells[each].type.name == "money" for each in submission.given):
        message = (
            f"This source is of {quoted(change[1])}, but an earlier one is of {quoted(change[0])}. Their "
            "figures are merged into one return. Give each undertaking a command of its own."
        )
        yield rules.OTHER_UNDERTAKING.finding(message, submission.place_of_key(key), key)


def _renamed_rows(
    submission: Submission, earlier: Inputs, kept: set[str], definition: Definition
) -> Iterator[Finding]:
    """A row of a list that gets another name and new figures, but keeps some of the earlier name's."""
    for key in submission.given if kept else ():
        cell = definition.cells[key]
        if (
            cell.table.overflow
            and cell.type.name == "text"
            and (change := _replaced(submission, earlier, key))
        ):
            prefix = key.removesuffix(cell.column.code)
            brings_figures = any(each != key and each.startswith(prefix) for each in submission.given)
            if brings_figures and (left := sorted(each for each in kept if each.startswith(prefix))):
                message = (
                    f"This source calls the row {quoted(change[1])}, but an earlier one gave {left[0]} for "
                    f"{quoted(change[0])}. Give each name the same row in all sources, as `qis derive "
                    "--base` does."
                )
                yield rules.RENAMED_ROW.finding(message, submission.place_of_key(key), key)
