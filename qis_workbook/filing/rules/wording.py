"""Why a rule fails in one case: the cells, both sides, and where the facts came from."""

from __future__ import annotations

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from qis_workbook.filing.facts import NOWHERE, show_number
from qis_workbook.filing.rules.binding import Bound, Run, Tree, asks_for_indicators, variables_in
from qis_workbook.filing.rules.operations import MARGINS, SIGNS, Number, slack
from qis_workbook.filing.taxonomy import Key, Point
from qis_workbook.findings import Place
from qis_workbook.wording import listed

_MUST = {
    "=": "equal",
    "!=": "differ from",
    "<=": "be at most",
    ">=": "be at least",
    "<": "be below",
    ">": "be above",
}
_IS = {"=": "is", "!=": "is not", "<=": "≤", ">=": "≥", "<": "<", ">": ">"}
_SIGNS = {"+": "+", "-": "−", "*": "×"}
_PHRASES = {
    "isnull": "{} is blank",
    "not isnull": "{} is given",
    "matches": "{} has the form {}",
    "not matches": "{} does not have the form {}",
    "filed": "{} is filed",
    "not filed": "{} is not filed",
    "unfiled": "{} is declared as not filed",
    "not unfiled": "{} is not declared as not filed",
    "not": "it is not so that {}",
    "if": "if {}, then {}; otherwise {}",
    "true": "anything will do",
    "false": "it is not allowed",
    "leichecksum": "the check digits of the LEI are right",
    "isinchecksum": "the check digit of the ISIN is right",
    "count": "the number of entries in {}",
    "unit": "the currency of {}",
    "localname": "{}",
    "exp": "√({})",
    "abs": "|{}|",
    "contextperiod": "the end of the filing's date",
    "reportyear": "the year of the filing",
    "addperiodtodate": "the end of {}",
}
_LONGEST_PHRASE = 300


class Explanation(NamedTuple):
    message: str
    origin: Place
    key: str | None
    cells: frozenset[str]
    """The codes of all cells in the part that fails."""


class _Place(NamedTuple):
    subject: Point | Key | None
    metric: str
    context: int
    value: Any


class Failure:
    def __init__(self, run: Run, scope: int, case: int) -> None:
        self._run, self._facts, self._scope, self._case = run, run.grids.facts, scope, case

    def explain(self) -> Explanation:
        tree, reasons = self._run.rule["test"], [self._run.rule.get("where")]
        while tree[0] in ("if", "and"):
            holds = bool(self._at(self._run.of(tree[1])))
            if tree[0] == "if":
                reasons.append(tree[1] if holds else ["not", tree[1]])
            tree = tree[(2 if holds else 3) if tree[0] == "if" else (2 if holds else 1)]
        numbers = variables_in(tree) or variables_in(self._run.rule["test"])
        places = [self._place(n) for n in numbers]
        given = [place for place in places if place.value is not None and place.metric]
        message = self._sentence(tree, numbers)
        if conditions := " and ".join(self._short(reason) for reason in reasons if reason):
            message += f" That applies where {conditions}."
        row = max((self._place(n).context for n in self._run.bound if n is not None), default=-1)
        origin = self._facts.origin(given[0].metric, given[0].context) if given else self._origin_of_row(row)
        key = next((place.subject.code for place in places if isinstance(place.subject, Point)), None)
        cells = frozenset(point.code for n in numbers for point in self._points(self._run.bound[n]))
        return Explanation(message, origin, key, cells)

    def _origin_of_row(self, context: int) -> Place:
        """A blank in a list comes from where the rest of its row does."""
        in_list = any(
            own.grid.subjects and not self._points(own)[0].row
            for own in self._run.bound.values()
            if self._points(own)
        )
        metrics = (metric for metric, series in self._facts.series.items() if context in series.values)
        return next((self._facts.origin(metric, context) for metric in metrics if in_list), NOWHERE)

    def _sentence(self, tree: Tree, numbers: list[int]) -> str:
        sign = MARGINS.get(tree[0], tree[0].removeprefix("i"))
        if sign not in SIGNS:
            values = listed([f"{self._described(n)} is {self._shown(['v', n])}" for n in numbers], 6)
            if tree[0] == "false":
                return f"{values}, which is not allowed."
            if tree[0] == "or" and asks_for_indicators(tree):
                return f"{values}, but {self._indicator(tree)}. The two must agree."
            if len(numbers) == 1 and (demand := self._demand(tree)):
                return f"{values}, but must {demand}."
            return f"{values}. The rule is that {self._short(tree)}."
        left, right = tree[1:3]
        subject = self._described(left[1]) if self._is_one(left) else self._short(left)
        other, value = self._short(right, left), self._shown(right, left)
        message = f"{subject} is {self._shown(left)}, but must {_MUST[sign]} {other}"
        message += "." if other == value else f", which is {value}."
        sides = [self._run.of(side) for side in (left, right)]
        if tree[0].startswith("i"):
            first, second = (Number(*map(self._at, side.or_nil())) for side in sides)
            allowed = float(f"{slack(first, second, True):.2g}")
            gap = show_number(abs(first.value - second.value))
            message += f" The gap is {gap}, of which rounding explains {show_number(allowed)}."
        elif tree[0] in MARGINS:
            message += f" The rule allows a gap of {self._shown(tree[3])}."
        return message[0].upper() + message[1:]

    def _demand(self, tree: Tree) -> str | None:
        """What the commonest rules on one cell ask of it."""
        match tree:
            case ["isnull", ["v", _]]:
                return "be blank"
            case ["not", ["isnull", ["v", _]]]:
                return "be given"
            case ["=", ["v", _] as cell, ["text", _] as choice]:
                return f"be {self._shown(choice, cell)}"
            case ["matches", ["v", _] | ["dim", ["v", _], _], ["text", pattern]]:
                return f"have the form {_pattern(pattern)}"
            case ["leichecksum" | "isinchecksum", _]:
                return "end in the right check digits"
            case ["or", left, right] if (first := self._demand(left)) and (second := self._demand(right)):
                return f"{first} or {second.removeprefix('be ') if first.startswith('be ') else second}"
        return None

    def _indicator(self, tree: Tree) -> str:
        if not isinstance(tree, list):
            return ""
        if tree[0] != "filed":
            return next(filter(None, map(self._indicator, tree)), "")
        state = {True: "is filed", False: "is not filed", None: "has no filing indicator"}
        return f"{tree[1][1]} {state[self._facts.filed.get(tree[1][1])]}"

    def _is_one(self, tree: Tree) -> bool:
        own = self._run.bound_by(tree)
        return own is not None and own.groups is None

    def _at(self, array: Any) -> Any:
        array = np.atleast_2d(np.asarray(array, dtype=object))
        return array[min(self._scope, len(array) - 1), min(self._case, array.shape[1] - 1)]

    def _place(self, number: int) -> _Place:
        """Of many facts, the first."""
        own = self._run.bound[number]
        scope = min(self._scope, len(own.lines) - 1)
        if own.groups is None or own.group_of is None:
            at = min(self._case, len(own.entries) - 1)
            line, entry, is_present = own.lines[scope], own.entries[at], own.present[scope, at]
        else:
            found = np.argwhere(own.present[scope] & (own.groups == own.group_of[self._case]))
            is_present = len(found) > 0
            line = own.lines[scope, found[0, 0] if is_present else 0]
            entry = own.entries[found[0, 1]] if is_present else -1
        metric, context = own.grid.metrics[line, entry], int(own.grid.contexts[:, entry].max())
        if is_present:
            context = int(own.grid.contexts[line, entry])
        if own.grid.subjects:
            subject = own.grid.subjects[line] if line >= 0 else None
        else:
            subject = self._facts.point_of(metric, context) if metric else self._key(own, context)
        return _Place(subject, metric, context, own.grid.values[line, entry] if is_present else None)

    def _key(self, own: Bound, context: int) -> Key | None:
        tables = (
            table
            for table in self._facts.tables()
            if self._facts.split(self._facts.contexts[context], table.keys)
        )
        return next(
            (k for table in tables for k in table.keys if k.dimension == own.variable.get("dimension")), None
        )

    def _points(self, own: Bound) -> list[Point]:
        lines = np.ravel(own.lines[min(self._scope, len(own.lines) - 1)]) if own.grid.subjects else ()
        return [point for line in lines if line >= 0 and isinstance(point := own.grid.subjects[line], Point)]

    def _described(self, number: int) -> str:
        subject, _, context, _ = self._place(number)
        if isinstance(subject, Point):
            return self._facts.describe(subject, context if context >= 0 else None)
        return self._phrase(["v", number])

    def _shown(self, tree: Tree, like: Tree = None) -> str:
        """`like` is the cell whose choices name a member."""
        if own := self._run.bound_by(tree):
            place = self._place(tree[1])
            if place.value is None or own.groups is not None or not isinstance(own.value, Number):
                return "blank" if place.value is None else self._facts.show(place.subject, place.value)
        value = self._run.of(tree)
        value = self._at(value.value if isinstance(value, Number) else value)
        if value is None or value != value:
            return "blank"
        if isinstance(tree, list) and tree[0] in ("contextperiod", "addperiodtodate"):
            return str(dt.date.fromordinal(int(value) - 1))
        return self._facts.show(self._place(like[1]).subject if self._run.bound_by(like) else None, value)

    def _short(self, tree: Tree, like: Tree = None) -> str:
        phrase = self._phrase(tree, like)
        return (
            phrase
            if len(phrase) <= _LONGEST_PHRASE
            else f"{phrase[:_LONGEST_PHRASE].rpartition(' ')[0]} (and so on)"
        )

    def _phrase(self, tree: Tree, like: Tree = None) -> str:
        if not isinstance(tree, list):
            return show_number(tree)
        name, *operands = tree
        if name == "text":
            return self._shown(tree, like) if like else str(operands[0])
        if own := self._run.bound_by(tree):
            names = [point.name for point in self._points(own)]
            subject = None if names else self._place(tree[1]).subject
            if isinstance(subject, Key):
                return f"{subject.code} ({subject.label})"
            return listed(names, 4) or (
                subject.name if subject else "a shaded cell" if own.grid.subjects else "a fact"
            )
        if name == "dim" and (own := self._run.bound_by(operands[0])):
            keys = (
                key for key in own.grid.subjects if isinstance(key, Key) and key.dimension == operands[1][1]
            )
            return next((f"{key.code} ({key.label})" for key in keys), self._phrase(operands[0]))
        if name == "createdate":
            return str(dt.date(*map(int, operands)))
        if name == "not" and f"not {operands[0][0]}" in _PHRASES:
            name, operands = f"not {operands[0][0]}", operands[0][1:]
        plain = name if name in _PHRASES else name.removeprefix("i")
        parts = [self._phrase(operand, operands[0] if plain in SIGNS else None) for operand in operands]
        if plain.endswith("matches"):
            parts[1] = _pattern(parts[1])
        if plain in _PHRASES:
            return _PHRASES[plain].format(*parts)
        if plain in _IS:
            return f" {_IS[plain]} ".join(parts)
        if plain not in (*_SIGNS, "and", "or"):
            return f"{plain}({', '.join(parts)})"
        looser = {"*": "+-", "-": "+-", "and": ("or",)}.get(plain, ())
        for at, operand in enumerate(operands):
            inner = operand[0].removeprefix("i") if isinstance(operand, list) else "number"
            if inner in tuple(looser) and (at or plain != "-"):
                parts[at] = f"({parts[at]})"
        return f" {_SIGNS.get(plain, plain)} ".join(parts)


def _pattern(pattern: str) -> str:
    return pattern if len(pattern) <= _LONGEST_PHRASE // 2 else f"{pattern[: _LONGEST_PHRASE // 4]}…"
