"""Parses EIOPA's validations into the trees that `qis_workbook/filing/rules` runs.

A tree is a number, or a list of an operation and its operands. `["v", 2]` is the rule's third variable.
"""

import re
from collections.abc import Mapping
from typing import Any

from qis_workbook.filing.taxonomy import MODULES

Tree = Any

_TOKEN = re.compile(
    r'\s*("[^"]*"|\[[^\]]*\]|i?(?:[<>!]=|[-+*=<>])|[A-Z]+[\d.]+\d|\d+(?:\.\d+)?|[A-Za-z]\w*|[(){},:;])'
)
_COMPARISONS = tuple(prefix + sign for prefix in ("", "i") for sign in ("=", "!=", "<", "<=", ">", ">="))
_PRECEDENCE = (("or",), ("and",), _COMPARISONS, ("+", "-", "i+", "i-"), ("*", "i*"))
_AGGREGATES = ("sum", "isum", "count", "imax", "imin", "isnull")
_FALLBACKS = {"emptysequence": None, "text": ""}
# Where a rule is prose, such as that a currency is one of ISO 4217.
_PROSE = re.compile(r'matches\(\{[^{}]*\}, "[^"]*ISO (4217|3166|639|8601)[^"]*"\)')


class UnsupportedError(Exception):
    """The rule is kept by name, as one that cannot be run."""


class _Parser:
    """One for each rule, since its expression, its condition and its joins share their variables."""

    def __init__(self) -> None:
        self.variables: list[dict[str, Any]] = []
        self._numbers: dict[str, int] = {}
        self._tokens: list[str] = []

    def parse(self, text: str) -> Tree:
        if _TOKEN.sub("", text).strip():
            raise UnsupportedError("its expression is not understood")
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        tree = self._expression()
        self._expect("")
        return tree

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in tokens else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise UnsupportedError("its expression is not understood")

    def _expression(self, level: int = 0) -> Tree:
        if level == len(_PRECEDENCE):
            return self._operand()
        tree = self._expression(level + 1)
        while sign := self._take(*_PRECEDENCE[level]):
            tree = [sign, tree, self._expression(level + 1)]
        return tree

    def _operand(self) -> Tree:
        token = self._tokens.pop()
        if token == "if":
            condition = self._expression()
            self._expect("then")
            return [
                "if",
                condition,
                self._expression(),
                self._expression() if self._take("else") else ["true"],
            ]
        if token == "(":
            tree = self._expression()
            self._expect(")")
            return tree
        if token == "{":
            return self._variable()
        if token == "-":
            return -self._operand()
        if token[0] in '"[':
            return ["text", token[1:-1].removeprefix("s2c_dim:").removeprefix("s2md_met:")]
        if token[0].isdigit():
            return float(token)
        self._expect("(")
        call = [token.lower()]
        while not self._take(")"):
            call.append(self._expression())
            self._take(",")
        return call

    def _variable(self) -> Tree:
        fields: dict[str, Any] = {}
        while not self._take("}"):
            name = self._tokens.pop()
            self._expect(":")
            if name in ("filter", "dv", "m", "d"):
                fields[name] = self._expression()
            else:
                fields[name] = [self._tokens.pop()]
                while self._take(";"):
                    fields[name].append(self._tokens.pop())
            self._take(",")
        if "id" not in fields:
            return fields  # of a scope
        number = self._numbers.setdefault(fields["id"][0], len(self.variables))
        if number == len(self.variables):
            self.variables.append(fields)
        return ["v", number]


def compile_rule(row: Mapping[str, str], tables: Mapping[str, Any]) -> dict[str, Any] | None:
    """None, if it is a rule of other modules."""
    severities = {
        module: severity
        for severity in ("warning", "error")
        for module in MODULES
        if module in row[f"{severity}_in"].split()
    }
    if not severities:
        return None
    rule: dict[str, Any] = {"id": row["rule"], "severities": severities}
    if row["deactivated"] == "yes" and not row["reactivated_on"]:
        return rule | {"status": "deactivated"}
    try:
        return rule | _body(row, tables)
    except UnsupportedError as error:
        return rule | {"status": "unsupported", "reason": str(error)}


def _body(row: Mapping[str, str], tables: Mapping[str, Any]) -> dict[str, Any]:
    parser = _Parser()
    test, where, join, scope = (
        parser.parse(row[part]) if row[part] else None for part in ("expression", "where", "join", "scope")
    )
    if any(fields["t"][0] not in tables for fields in parser.variables if "t" in fields):
        raise UnsupportedError("it names a table of another module")
    if "ContextPeriod" in row["where"]:
        raise UnsupportedError("its condition compares an amount with a date")
    # What is not part of EIOPA's XBRL states no precondition. It applies where its templates are filed.
    needs = re.findall(r"find:t([\w.]+)", row["precondition"])
    if row["in_xbrl"] == "no":
        needs = sorted({tables[code]["template"] for code in row["tables"].split()})
    test = _with_indicators(test, parser.variables, tables)
    used, bare = _variables_in([test, where]), _variables_in(test, unless_under=_AGGREGATES)
    scopes = _scopes(scope[1:] if scope else [])
    # One value that is written as several rows or columns is each of them in turn.
    for axis in "rc":
        several = [parser.variables[n] for n in sorted(bare) if len(parser.variables[n].get(axis, ())) > 1]
        if len({tuple(fields[axis]) for fields in several}) == 1 and axis not in scopes[0]:
            codes = [fields.pop(axis) for fields in several][-1]
            scopes = [each | {axis: code} for each in scopes for code in codes]
    variables = [
        _variable(fields, scopes, tables, n in bare) if n in used else None
        for n, fields in enumerate(parser.variables)
    ]
    if _PROSE.fullmatch(row["expression"]):
        _require_closed_type(variables[0], tables)
        return {"status": "typed"}
    body = {
        "needs": needs,
        "always": row["always"] == "yes",
        "variables": variables,
        "same": _same_dimensions(join[1:] if join else [], variables, tables),
        "where": where,
        "test": test,
    }
    return {name: value for name, value in body.items() if value}


def _with_indicators(tree: Tree, variables: list[dict[str, Any]], tables: Mapping[str, Any]) -> Tree:
    """A filing indicator belongs to a template, and is no fact."""
    if not isinstance(tree, list):
        return tree
    if tree[0] in ("checkfilingindicator", "checknegativefilingindicator"):
        template = tables[variables[tree[1][1]]["t"][0]]["template"]
        return ["unfiled" if "negative" in tree[0] else "filed", ["text", template]]
    return [_with_indicators(part, variables, tables) for part in tree]


def _variables_in(tree: Tree, unless_under: tuple[str, ...] = ()) -> set[int]:
    if not isinstance(tree, list):
        return set()
    if tree[0] == "v":
        return {tree[1]}
    parts = [p for p in tree if not (tree[0] in unless_under and isinstance(p, list) and p[0] == "v")]
    return set[int]().union(*(_variables_in(part, unless_under) for part in parts))


def _scopes(parts: list[dict[str, Any]]) -> list[dict[str, str]]:
    """The rule is run once for each of these rows or columns."""
    codes = [(axis, code) for part in parts for axis in "rc" for code in part.get(axis, [])]
    return [{axis: code} for axis, code in dict.fromkeys(codes)] or [{}]


def _variable(
    fields: dict[str, Any], scopes: list[dict[str, str]], tables: Mapping[str, Any], is_bare: bool
) -> dict[str, Any]:
    variable: dict[str, Any] = {}
    if "t" in fields:
        table = tables[fields["t"][0]]
        variable = {"table": fields["t"][0], "cells": [_cells(fields, scope, table) for scope in scopes]}
        if not any(variable["cells"]):
            raise UnsupportedError("it names a cell that its table lacks")
    elif "dt" in fields:
        variable["type"] = fields["dt"][0].lower()
    else:
        variable["metric" if "m" in fields else "dimension"] = (fields.get("m") or fields["d"])[1]
    has_several = any(len(cells) > 1 for cells in variable.get("cells", ()))
    if fields["seq"] == ["True"] and not is_bare:
        variable["many"] = True
    elif has_several:
        raise UnsupportedError("it takes several cells as one value")
    if "dv" in fields:
        given = fields["dv"]
        variable["fallback"] = given if isinstance(given, float) else _FALLBACKS[given[0]]
    if "filter" in fields:
        variable |= {"filter": fields["filter"], "fixed": _fixed(fields["filter"])}
    return variable


def _cells(fields: dict[str, Any], scope: dict[str, str], table: Mapping[str, Any]) -> list[str]:
    """Such as `R0010.C0010`; or the code of a key, whose value is then meant."""
    rows, columns = (fields.get(axis) or ([scope[axis]] if axis in scope else None) for axis in "rc")
    keys = [key[0] for key in table["keys"]]
    cells = [
        f"{row}.{column}"
        for row, column, *_ in table["cells"]
        if (rows is None or row in rows) and (columns is None or column in columns)
    ]
    named = [code for code in (*(columns or ()), *(rows or ())) if code in keys]
    if rows is None and columns is None:
        return [code for code in fields.get("z", ()) if code in keys] or cells
    return cells or named


def _fixed(condition: Tree) -> dict[str, str]:
    """The dimensions that a filter pins to one member. They take no part in matching rows."""
    match condition:
        case ["and", left, right]:
            return _fixed(left) | _fixed(right)
        case ["=", ["dim", ["this"], ["text", dimension]], ["text", member]]:
            return {dimension: member}
    return {}


def _same_dimensions(joins: list[Tree], variables: list[Any], tables: Mapping[str, Any]) -> dict[str, str]:
    """Rows are matched on the keys that their tables share. A join may add that two keys are one."""
    codes = {variable["table"] for variable in variables if variable and "table" in variable}
    # A fund's number goes by two dimensions, and not every rule says that they are one.
    same = {"NF": "FN"} if {"NF", "FN"} <= {key[3] for code in codes for key in tables[code]["keys"]} else {}
    for join in joins:
        match join:
            case ["=", ["dim", _, ["text", left]], ["dim", _, ["text", right]]] if left != right:
                same[max(left, right)] = min(left, right)
    for code in codes:
        dimensions = [same.get(key[3], key[3]) for key in tables[code]["keys"]]
        if len(set(dimensions)) < len(dimensions):
            raise UnsupportedError("it joins two keys of one table")
    return same


def _require_closed_type(variable: Any, tables: Mapping[str, Any]) -> None:
    table = tables[variable["table"]]
    closed = {f"{row}.{column}" for row, column, metric, *_ in table["cells"] if metric[0] in "de"}
    closed |= {key[0] for key in table["keys"] if key[5]}
    if not all(closed.issuperset(cells) for cells in variable["cells"]):
        raise UnsupportedError("it is stated in prose")
