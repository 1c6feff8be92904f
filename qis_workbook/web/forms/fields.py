"""A form over a draft: a card for each of its tables, and a field for each option that the table may have."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flask import request

from qis_workbook.actuarial.options import Option, Type
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.toml_file import EntryError, spelt_plainly
from qis_workbook.errors import InputError, QisError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError
from qis_workbook.web.forms.drafts import SET, Draft, Place
from qis_workbook.web.forms.values import Control, control_of, shown, value_of
from qis_workbook.web.remedies import label_of
from qis_workbook.web.workspace import ReturnSpace

_OPTION = re.compile(r"""`(\w+)`|(\w+) = ("[^"]*"|\[[^]]*]|\d+)""")


class Field(NamedTuple):
    name: str
    """In the form, such as `derive/0/tail`."""
    label: str
    help: str
    control: Control
    text: str
    choices: Sequence[str]
    blank: str
    """What it means to leave it blank; or how a line of pairs is written."""


@dataclass(frozen=True)
class Card:
    place: Place
    title: str
    options: Mapping[str, Option]
    first: Collection[str] = ()
    """The options that are shown even when blank. The others are folded away until they have a value."""
    about: str = ""
    can_go: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    is_whole: bool = False
    """Whether its one field holds the whole table, as pairs."""

    @property
    def name(self) -> str:
        return "/".join(map(str, self.place))

    def values(self, draft: Draft) -> dict[str, Any]:
        table = draft.table(self.place)
        return {SET: table or None} if self.is_whole else table

    def field(self, name: str, draft: Draft) -> Field:
        option = self.options[name]
        control, choices = control_of(option.type), list(option.type.choices)
        text = shown(self.values(draft).get(name), control)
        own = text.splitlines() if control is Control.FILES else [text]
        if control in (Control.FILE, Control.FILES):
            choices = [
                each
                for each in draft.files
                if each in own or spelt_plainly(each) not in map(spelt_plainly, own)
            ]
        if control in (Control.FILE, Control.FILES, Control.MENU):
            choices += [each for each in own if each and each not in choices]
        label = self.labels.get(name) or label_of(name)
        return Field(f"{self.name}/{name}", label, option.help, control, text, choices, _blank(option))

    def fields(self, draft: Draft) -> tuple[list[Field], list[Field]]:
        """Those that are shown, and those that are folded away."""
        every = {name: self.field(name, draft) for name in self.options}
        open_ = [each for name, each in every.items() if each.text or name in self.first]
        return open_, [each for each in every.values() if each not in open_]


def option(help_text: str, metavar: str = "NAME", choices: Iterable[object] = ()) -> Option:
    """An entry that its file's reader checks by itself."""
    return Option(Type(arguments.text, metavar, tuple(map(str, choices))), help_text, None, None)


def settings_card(title: str, help_text: str) -> Card:
    return Card(
        (SET,), title, {SET: option(help_text, "[KEY=]VALUE")}, [SET], labels={SET: title}, is_whole=True
    )


def cells_card(cells: Iterable[Cell]) -> Card:
    """Some of the inputs that a file sets, each with a field of its own."""
    options, labels = {}, {}
    for cell in cells:
        metavar = "NAME" if cell.type.is_textual or cell.type.name == "date" else "VALUE"
        options[cell.key], labels[cell.key] = option(cell.key, metavar, cell.type.choices), cell.label
    return Card((SET,), "", options, labels=labels)


def conventions_of(space: ReturnSpace) -> Conventions:
    """They settle a number such as 1.200."""
    return Conventions(space.decimal or space.parts.options.decimal)


def _blank(of: Option) -> str:
    if control_of(of.type) is Control.PAIRS:
        name, value = of.type.metavar.lower().strip("[").split("=]")
        return f"one for all, or {name} = {value}" if name == "segment" else f"{name} = {value}"
    is_telling = of.default is False or (of.default and isinstance(of.default, str | int))
    return shown(of.default, Control.TEXT) if is_telling else ""


def take(draft: Draft, cards: Iterable[Card], conventions: Conventions) -> None:
    """Lays the fields that the request sends over the draft. A form may send only some."""
    if request.form.get("version") != draft.version:
        raise UsageError("This was changed on another page meanwhile. Check it, and send it again.")
    changes, faults = [], []
    for card in cards:
        before, changed = card.values(draft), {}
        for name, each in card.options.items():
            own, control = card.field(name, draft), control_of(each.type)
            text = "\n".join(filter(None, map(_tidy, request.form.getlist(own.name))))
            if own.name in request.form and text != _tidy(own.text):
                try:
                    changed[name] = value_of(text, control, before.get(name), conventions)
                    if card.is_whole:
                        changed = dict.fromkeys(before[SET] or ()) | _named(changed[name])
                except NotUnderstoodError as error:
                    message = f"{own.label}: {error}"
                    faults.append(Finding(error.rule, Severity.ERROR, message, key=own.name))
        changes.append((card, changed))
    if faults:
        raise InputError(faults)
    for card, changed in reversed(changes):  # a table that goes renumbers those after it
        if card.place and request.form.get("remove") == card.name:
            draft.remove(card.place)
        elif changed:
            draft.put(card.place, changed)


def _tidy(text: str) -> str:
    return "\n".join(text.strip().splitlines())


def _named(value: Any) -> dict[str, Any]:
    if value is not None and (not isinstance(value, dict) or "" in value):
        raise NotUnderstoodError("input.type", "Write each line as key = value.")
    return value or {}


class Refusal(NamedTuple):
    message: str
    card: Card | None = None
    options: Sequence[str] = ()
    """Those of the card that it is about."""
    findings: Sequence[Finding] = ()

    @property
    def fields(self) -> list[str]:
        return [f"{self.card.name}/{name}" for name in self.options] if self.card else []


def refusal_of(error: QisError, cards: Iterable[Card] = ()) -> Refusal:
    """With the card and the field that it is about, in place of the line of the file."""
    if isinstance(error, InputError):
        return Refusal("These values cannot be used.", findings=error.findings)
    if isinstance(error, EntryError):
        for card in cards:
            is_own = not card.place and error.entry in ("", *card.options)
            if is_own or card.place in ((error.entry,), (error.entry, error.number)):
                return _on_card(error, card)
    return Refusal(str(error))


def _on_card(error: EntryError, card: Card) -> Refusal:
    """A line to add, such as `years = 5`, becomes a field to fill in."""
    named = [SET if card.is_whole else error.option or error.entry]

    def as_field(found: re.Match[str]) -> str:
        if (name := found[1] or found[2]) not in card.options:
            return found[0]
        named.append(name)
        example = (found[3] or "").strip("[]").replace('"', "").replace(", ", "; ").strip(".")
        if example and error.reason[: found.start()].endswith(("such as ", "as in ")):
            return f"{example} under “{label_of(name)}”"
        return f"“{label_of(name)}”" + (f" (such as {example})" if example else "")

    reason = _OPTION.sub(as_field, error.reason).replace("Before the first table, add", "Add")
    return Refusal(reason, card, [name for name in dict.fromkeys(named) if name in card.options])
