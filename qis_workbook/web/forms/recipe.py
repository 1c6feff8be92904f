"""The cards of a recipe, and what each file is in it."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, get_args

from qis_workbook.actuarial.kinds import CURVE, KINDS, Kind
from qis_workbook.actuarial.options import Option
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.toml_file import spelt_plainly
from qis_workbook.errors import UsageError
from qis_workbook.model.types import UNIT
from qis_workbook.reader.spelling.conventions import DateOrder, DecimalMark
from qis_workbook.web.forms.drafts import SET, Draft, Place
from qis_workbook.web.forms.fields import Card, option, settings_card
from qis_workbook.web.forms.values import Control, control_of, shown
from qis_workbook.web.options import studies
from qis_workbook.web.remedies import label_of

INPUTS = settings_card("Inputs", "Any input or parameter, by its key. They win over the base and the tables.")
WHOLE = Card((), "The study", {"study": option("", choices=studies())}, ["study"])
_OF_THE_FIRM = {
    "general.name": option("Of the undertaking."),
    "general.date": option("The reporting date, such as 2026-12-31."),
    "general.currency": option("The reporting currency, such as EUR."),
    "general.unit": option("Of the return, and of tables that state none.", choices=UNIT.choices),
}
FIRM = Card(
    (SET,),
    "The firm",
    _OF_THE_FIRM,
    _OF_THE_FIRM,
    labels={k: label_of(k.partition(".")[2]) for k in _OF_THE_FIRM},
)
"""What the tables cannot be read without, where no base return gives it."""
FOREIGN_CURVE = "further/curve"

_USUALLY_GIVEN = ("kind", "net_share", "claims_expenses", "reinsurers", "volatility_adjustment")
_TABLE = {
    "file": option("", "FILE"),
    "sheet": option("Of a workbook that has several."),
    "decimal": option("The mark, where the table leaves it open.", choices=get_args(DecimalMark)),
    "date_order": option("Day or month first, where it leaves that open.", choices=get_args(DateOrder)),
    "encoding": option("Such as cp1250, for a text file that does not show its own."),
}
_OWN_FILES = {
    "base": "The base return: what is typed in",
    "rows": "The rest of the filing: rows, or EIOPA's templates",
    "parameters": "A parameter file",
}
_OWN = Card((), "", {name: option("", "FILE") for name in _OWN_FILES})


def kind_of(draft: Draft, card: Card) -> Kind | None:
    if card.place == ("curve",):
        return CURVE
    return KINDS.get(str(draft.table(card.place).get("kind")).lower().replace("_", "-"))


def cards_of(draft: Draft) -> list[Card]:
    firm = [] if "base" in draft.table(()) else [FIRM]
    return [*steps_of(draft), INPUTS, *firm, WHOLE]


def steps_of(draft: Draft) -> list[Card]:
    curve: list[Place] = [("curve",)] if draft.table(("curve",)) else []
    cards = []
    for place in [*curve, *draft.places("derive")]:
        kind = kind_of(draft, Card(place, "", {}))
        options = kind.options.described() if kind else {"kind": option("", choices=KINDS)}
        title = f"{kind.holds if kind else 'A step'}: {shown(draft.table(place).get('file'), Control.FILE)}"
        first = [name for name in options if name in _USUALLY_GIVEN]
        cards.append(Card(place, title, {"file": _TABLE["file"], **options, **_TABLE}, first, can_go=True))
    return cards


def _takes_files(of: Option) -> bool:
    return "FILE" in of.type.metavar


def roles() -> dict[str, dict[str, str]]:
    """What a file can be, in groups: a step's table, a table beside one, or an entry of the recipe."""
    beside = {
        f"further/{name}": label_of(name)
        if len(takers) > 1
        else f"{takers[0].holds}: {name.replace('_', ' ')}"
        for name, takers in _further().items()
    }
    return {
        "Typed in": {"base": _OWN_FILES["base"]},
        "Tables": {kind.name: kind.holds for kind in (CURVE, *KINDS.values())},
        "Beside a table": beside | {FOREIGN_CURVE: "Spot rates of another currency"},
        "Other": {name: label for name, label in _OWN_FILES.items() if name != "base"},
    }


def _further() -> dict[str, list[Kind]]:
    """The options that name a table, with the kinds that have each."""
    found: dict[str, list[Kind]] = {}
    for kind in (*KINDS.values(), CURVE):
        for name, each in kind.options.described().items():
            if _takes_files(each):
                found.setdefault(name, []).append(kind)
    return found


class Use(NamedTuple):
    role: str
    file: str
    """As the recipe spells it. It may be a folder."""
    card: Card
    option: str
    currency: str = ""

    def is_of(self, file: str) -> bool:
        return spelt_plainly(self.file) in map(spelt_plainly, (file, posixpath.dirname(file) or file))


def uses_in(draft: Draft) -> Iterator[Use]:
    for card in (_OWN, *steps_of(draft)):
        kind, table = kind_of(draft, card), draft.table(card.place)
        for name in (name for name, each in card.options.items() if _takes_files(each) and name in table):
            role = (
                name if card is _OWN else f"further/{name}" if name != "file" else kind.name if kind else ""
            )
            for currency, file in _files_in(table[name]):
                yield Use(role, file, card, name, currency)


def _files_in(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        yield from (found for each in value for found in _files_in(each))
    elif isinstance(value, Mapping):
        named = {name: value["file"]} if "file" in value else value
        yield from (found for own, each in named.items() for found in _files_in(each, own))
    elif isinstance(value, str) and not arguments.is_rate(value):
        yield name, value


def rename(draft: Draft, file: str, new: str | None) -> None:
    """Wherever the recipe names it. With `None` it is no longer used, and a step goes with its table."""

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return [each for each in map(renamed, value) if each is not None] or None
        if isinstance(value, Mapping) and "file" in value:
            return (own := renamed(value["file"])) and {**value, "file": own}
        if isinstance(value, Mapping):
            return {name: own for name, each in value.items() if (own := renamed(each)) is not None} or None
        return new if isinstance(value, str) and spelt_plainly(value) == spelt_plainly(file) else value

    for card in reversed([_OWN, *steps_of(draft)]):
        table = draft.table(card.place)
        named = {
            name: table[name] for name, each in card.options.items() if _takes_files(each) and name in table
        }
        changed = {name: own for name, value in named.items() if (own := renamed(value)) != value}
        if card.place and changed.get("file", "") is None:
            draft.remove(card.place)
        elif changed:
            draft.put(card.place, changed)


def assign_all(draft: Draft, said: Iterable[tuple[str, str, str]]) -> None:
    """In the order of the roles, so that a table is there before those beside it."""
    ranks = {role: rank for rank, role in enumerate(role for group in roles().values() for role in group)}
    for file, role, currency in sorted(said, key=lambda each: ranks.get(each[1], 0)):
        assign(draft, file, role, currency)


def assign(draft: Draft, file: str, role: str, currency: str) -> None:
    """Says what a file is. One that stands beside a table goes to every step that can take it."""
    name = role.removeprefix("further/")
    if role in KINDS:
        draft.put(("derive", len(draft.places("derive"))), {"kind": role, "file": file})
    elif role in (CURVE.name, "parameters"):
        place, entry = (("curve",), "file") if role == CURVE.name else ((), role)
        if taken := draft.table(place).get(entry):
            further = " Say that one is the spot rates of another currency." * (role == CURVE.name)
            raise UsageError(f"{taken} is the recipe's {role} already, so {file} cannot be.{further}")
        draft.put(place, {entry: file})
    elif role in _OWN_FILES:
        draft.put((), {role: _with(draft.table(()).get(role), file)})
    elif name in _further():
        code = arguments.currency(currency, f"The currency of {file}") if role == FOREIGN_CURVE else ""
        _put_beside(draft, file, name, code)
    else:
        raise UsageError(f"Say what {file} is.")


def _put_beside(draft: Draft, file: str, name: str, currency: str) -> None:
    steps = [card for card in steps_of(draft) if name in card.options]
    if not steps:
        tables = " or ".join(kind.holds.lower() for kind in _further()[name])
        raise UsageError(f"{file} belongs beside another table. Say which file holds the {tables}.")
    for card in steps if len(_further()[name]) > 1 else steps[:1]:
        before = draft.table(card.place).get(name)
        value: Any = file
        if currency:
            is_named = before is None or (isinstance(before, Mapping) and "file" not in before)
            value = {**((before or {}) if is_named else {"": before}), currency: file}
        elif control_of(card.options[name].type) is Control.FILES:
            value = _with(before, file)
        elif before is not None:
            raise UsageError(f"{card.title} has its {name.replace('_', ' ')} already, so {file} cannot be.")
        draft.put(card.place, {name: value})


def _with(before: Any, file: str) -> Any:
    return file if before is None else [*(before if isinstance(before, list) else [before]), file]
