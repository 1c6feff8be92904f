"""What a closing refuses, assumes or finds wrong, each with the fields and the files that can answer it."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from qis_workbook.assumptions import Assumption
from qis_workbook.errors import QisError
from qis_workbook.findings import Finding
from qis_workbook.pipeline.closing import Closed
from qis_workbook.web.forms import recipe
from qis_workbook.web.forms.drafts import SET, Draft
from qis_workbook.web.forms.fields import Card, Field, cells_card, refusal_of
from qis_workbook.web.remedies import worded
from qis_workbook.writer.reports.document import Figure

_CLASH = re.compile(r'add replace = "([^"]+)"')
_KEY = re.compile(r"\w+(?:\.\w+)+")


class Question(NamedTuple):
    what: str
    remedy: str = ""
    place: str = ""
    effect: Figure | None = None
    fields: Sequence[tuple[Card, Field]] = ()
    tables: Sequence[str] = ()
    """Those that another file may take the place of."""
    clash: str = ""
    """The keys on which a table and the base disagree."""
    findings: Sequence[Finding] = ()
    cell: str | None = None
    """The key of its place, if that is on a sheet."""


def of_assumption(assumed: Assumption, draft: Draft) -> Question:
    return _answerable(assumed.remedy, assumed.table, draft)._replace(
        what=assumed.what,
        remedy=assumed.remedy,
        place=", ".join(filter(None, (assumed.table, assumed.rows))),
        effect=None if assumed.effect is None else Figure(assumed.effect, 1, is_ratio=True, is_change=True),
    )


def of_refusal(error: QisError, draft: Draft) -> Question:
    refusal = refusal_of(error, recipe.cards_of(draft))
    if card := refusal.card:
        names = refusal.options or [name for name in ("file",) if name in card.options]
        return Question(refusal.message, "", card.title, fields=[(card, card.field(n, draft)) for n in names])
    base = " ".join(use.file for use in recipe.uses_in(draft) if use.role == "base")
    # A finding has a key of the return, or else a column of a table.
    places = [base if "." in (each.key or "") else each.sheet or each.message for each in refusal.findings]
    said = " ".join([refusal.message, *(each.message for each in refusal.findings)])
    question = _answerable(said, " ".join([refusal.message, *places]), draft)
    return question._replace(what=refusal.message, findings=refusal.findings)


def of_finding(finding: Finding, closed: Closed, typed: Collection[str], draft: Draft) -> Question:
    """With a field for each input that it names. One that was `typed` over the recipe is mended there."""
    keys = dict.fromkeys([finding.key or "", *_KEY.findall(finding.message)])
    card = inputs_among((key for key in keys if key not in typed), closed)
    fields = [(card, card.field(key, draft)) for key in card.options]
    cell = finding.key if finding.key in closed.calculation.definition.cells else None
    return Question(finding.message, place=finding.place, fields=fields, cell=cell)


def inputs_among(keys: Iterable[str], closed: Closed) -> Card:
    """Those that no table gives."""
    cells = closed.calculation.definition.cells
    own = (key for key in keys if key in cells and all(key not in each for each in closed.derivations))
    return cells_card(cells[key] for key in own if cells[key].is_typed_in)


def _answerable(message: str, subject: str, draft: Draft) -> Question:
    """By the tables that the subject names, and by those options of their steps that the message names."""
    tables = [way for way in draft.files if re.search(rf"(^|\[| ){re.escape(way)}($|[]:, ])", subject, re.I)]
    about = {use.card.name for use in recipe.uses_in(draft) if any(map(use.is_of, tables))}
    clash = "".join(_CLASH.findall(message)[:1])
    fields = [
        (card, card.field(name, draft))
        for card in recipe.steps_of(draft)
        if card.name in about or not about
        for name in card.options
        if _names(message, name) or (clash and name == "keep")
    ]
    if f"“{recipe.INPUTS.title}”" in worded(message):
        fields.append((recipe.INPUTS, recipe.INPUTS.field(SET, draft)))
    return Question("", fields=fields, tables=tables, clash=clash)


def _names(message: str, name: str) -> bool:
    """A name that is an everyday word counts only where it is spelt as an option."""
    if name == "sheet":
        return bool(re.search(r"\b(sheets|no sheet)\b", message))
    spelt = rf"--{name.replace('_', '-')}(?![\w-])|(?<![\w.]){name} = |`{name}`|[Gg]ive {name} in\b"
    return bool(re.search(rf"{spelt}|\b{name}\b" if "_" in name else spelt, message))
