"""A mistake in a study fails when it is built, with a message that names it."""

import math
import re

import numpy as np
import pytest

import qis_workbook as qis
from qis_workbook import DefinitionError
from qis_workbook import authoring as a
from qis_workbook.engine.formulas import formulas_of, in_keys, in_words
from qis_workbook.model.standard_rules import STANDARD_RULES
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from tests.support.environment import ROOT
from tools.reference import rules_page

PARAMETER = """
[sources]
x = "X."
["t.shock"]
label = "Shock"
value = 0.5
type = "share"
status = "assumed"
source = "x"
"""
SQUARE = PARAMETER.replace("shock", "m").replace("value = 0.5", "matrix = [[1, 0.5], [0.25, 1]]")
RULE = a.Rule("t.rule", "error", "Text.")


class Draft:
    def __init__(self, folder):
        self.folder = folder
        self.study = a.StudyBuilder("draft", "Draft")
        self.general = a.general_information(self.study, self.study.sheet("General"))
        self.sheet = self.study.sheet("Figures")
        self.table = self.sheet.table("t", "Table")
        self.x = self.table.input("x", "X", a.MONEY)

    def parameters(self, text):
        (self.folder / "p.toml").write_text(text)
        return self.study.parameters(self.folder / "p.toml", self.study.sheet("Parameters"))

    def derive(self, formula):
        return self.table.derived("y", "Y", formula)


MISTAKES = {
    "t.x is used twice": lambda d: d.table.input("y", "Y", a.MONEY, key="t.x"),
    "two cells in row x": lambda d: d.table.input("x", "X", a.MONEY, key="t.other"),
    "table codes twice: t": lambda d: d.sheet.table("t", "Again").input("z", "Z", a.MONEY),
    "'Big' cannot be a key": lambda d: d.table.input("Big", "Big", a.MONEY),
    "at most 31 characters": lambda d: d.study.sheet("x" * 32),
    "a name of its own": lambda d: d.study.sheet("checks"),
    "unused parameters: t.shock": lambda d: d.parameters(PARAMETER),
    "not between 0% and 100%": lambda d: d.parameters(PARAMETER.replace("0.5", "50")),
    "needs a status": lambda d: d.parameters(PARAMETER.replace("assumed", "official")),
    "not under [sources]": lambda d: d.parameters(PARAMETER.replace('source = "x"', 'source = "y"')),
    "t.shok is missing": lambda d: d.parameters(PARAMETER)["t.shok"],
    "no truth value": lambda d: max(d.x, 0),
    "use equals": lambda d: d.derive(d.x == 0),
    "is text, not a number": lambda d: d.derive(d.general.currency * 2),
    "is condition, not a number": lambda d: d.derive(d.x > 0),
    "not a choice": lambda d: a.equals(d.general.undertaking, "bank"),
    "a value for each": lambda d: a.lookup(d.general.undertaking, {"life": 1}),
    "drop-down": lambda d: d.table.input("y", "Y", a.choice("a,b", "c")),
    "another study: scr.k_factor": lambda d: d.derive(named_definition("qis2").cells["scr.k_factor"] + 1),
    "pinned to H2": lambda d: d.table.pin(d.x, "H2"),
    "Excel allows 255": lambda d: d.derive(a.total([d.x] * 256)),
    "t.y (test_definition.py, line": lambda d: d.derive(a.maximum(*[d.x] * 300)),
    "a function of 256 arguments": lambda d: d.derive(a.where(a.any_of([d.x > 0] * 256), 1, 0)),
    "70 functions within each other": lambda d: d.derive(a.first_given(*[d.x] * 69)),
    "Add up with total()": lambda d: d.derive(sum([d.x] * 2000)),
    "a text of over 255": lambda d: d.derive(a.where(d.x > 0, "x" * 256, "y")),
    "not History": lambda d: d.study.sheet("history"),
    "do not work on a formula over t.x, which": lambda d: max(0.3 * d.x + 1, 2500 / (d.x + 1)),
    "Use sqrt, exp and ln": lambda d: math.sqrt(d.x),
    "shown_to": lambda d: round(d.x, 2),
    "with **": lambda d: d.x ^ 2,
    "(a > 0) & (b > 0)": lambda d: d.x > 0 & d.x,
    "Write equals(a, b)": lambda d: d.study.check(RULE, d.x > 0, at=d.x, when=d.x == 1),
    "pass *cells": lambda d: a.maximum([d.x, 0]),
    "given(*cells)": lambda d: a.given([d.x]),
    "total([a, b])": lambda d: a.total(d.x),
    "no figures": lambda d: a.any_of([]),
    "Is a `return` missing": lambda d: d.derive(None),
    "lowest to the highest": lambda d: a.band(d.x, [5, 1], [1, 2, 3]),
    "between text and a number": lambda d: a.where(d.x > 0, "up", 0),
    "its type does not hold": lambda d: d.table.derived("y", "Y", d.general.currency, a.MONEY),
    "not exceeds(a - b, 0)": lambda d: a.exceeds(d.x, 0),
    "choice(*NAMES)": lambda d: a.choice({"a": "A"}),
    "more than letter case": lambda d: a.choice("a", "A"),
    "'money' is not a type": lambda d: d.table.input("y", "Y", "money"),
    "is not a label": lambda d: d.table.derived("y", d.x * 2, d.x),
    "the lower first": lambda d: a.RATIO.within(1, 0),
    "Write one of Severity.ERROR": lambda d: a.Rule("t.rule", "fatal", "Text."),
    "Write one of Role.MODULE": lambda d: d.study.headline(d.x, "X", "sum"),
    "table.result()": lambda d: d.study.headline(d.x * 2, "X"),
    "Give at= the cell": lambda d: d.study.check(RULE, d.x > 0, at=d.x * 2),
    "unless=~(condition)": lambda d: d.study.require(d.x, because=d.x > 0),
    "Use a warning": lambda d: a.expect_near(d.study, d.x, d.x, 1, 2, "Why.", rule=RULE),
    "2 and 1 are no limits": lambda d: a.expect_within(d.study, d.x, 2, 1, "Why."),
    "a.b is 0.5, but b.a is 0.25": lambda d: d.parameters(SQUARE).matrix("t.m", {"a": "A", "b": "B"}),
    "2 rows of 1 numbers": lambda d: d.parameters(SQUARE).grid("t.m", {"a": "A", "b": "B"}, {"c": "C"}),
    "Excel allows 8192": lambda d: d.derive(a.total([a.maximum(*[d.x] * 20)] * 100)),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_mistake(message, tmp_path):
    def build():
        draft = Draft(tmp_path)
        MISTAKES[message](draft)
        formulas_of(draft.study.build())

    with pytest.raises(DefinitionError, match=re.escape(message)):
        build()


def test_a_study_needs_the_general_information():
    with pytest.raises(DefinitionError, match="general_information"):
        a.StudyBuilder("bare", "Bare").build()


def test_a_severity_given_as_text_rejects_and_a_numpy_number_is_a_number(tmp_path):
    draft = Draft(tmp_path)
    cell = draft.derive(draft.x * np.float64(0.5))
    draft.study.check(RULE, draft.x > 0, at=draft.x)
    definition = draft.study.build()
    assert formulas_of(definition)[cell] == "D5*0.5"
    (finding,) = (f for f in qis.read({"t.x": -1}, study=definition).validate() if f.rule == RULE.id)
    assert finding.severity is a.Severity.ERROR


def test_a_money_parameter_is_stated_in_euros_and_used_in_the_returns_unit(tmp_path):
    draft = Draft(tmp_path)
    floor = PARAMETER.replace("shock", "floor").replace("0.5", "2_700_000").replace("share", "money")
    draft.derive(a.maximum(draft.x, draft.parameters(floor)["t.floor"]))
    scale = {"general.currency": "DKK", "general.unit": 1000, "general.eur_rate": 0.135}
    completed = qis.read({"t.x": 5, **scale}, study=draft.study.build())
    assert (completed["t.floor"], completed["t.y"]) == (2_700_000, pytest.approx(20_000))
    assert completed.update({"t.floor": 4_050_000})["t.y"] == pytest.approx(30_000)


def test_a_square_is_a_correlation_matrix_or_a_grid(tmp_path):
    names = {"a": "A", "b": "B"}
    draft = Draft(tmp_path)
    grid = draft.parameters(SQUARE).grid("t.m", names, names)
    draft.derive(a.sum_of_products(grid.down("a"), grid.down("b")))
    assert qis.read({"t.x": 1}, study=draft.study.build())["t.y"] == 1 * 0.5 + 0.25 * 1

    draft = Draft(tmp_path)
    matrix = draft.parameters(SQUARE.replace("0.25", "0.5")).matrix("t.m", names)
    draft.derive(a.aggregate(matrix, {"a": draft.x, "b": draft.x}, draft.sheet.table("w", "Workings")))
    assert qis.read({"t.x": 1}, study=draft.study.build())["t.y"] == pytest.approx(math.sqrt(3))


def test_a_formula_in_excel_in_keys_and_in_words(tmp_path):
    draft = Draft(tmp_path)
    cell = draft.derive(a.loss(draft.x) * (1 - draft.parameters(PARAMETER)["t.shock"]))
    assert formulas_of(draft.study.build())[cell] == "MAX(0,-D5)*(1-'Parameters'!D5)"
    assert in_keys(cell.formula) == "MAX(0, −t.x) × (1 − t.shock)"
    assert in_words(cell.formula, cell) == "MAX(0, −[X]) × (1 − [Shock])"


def test_the_list_of_rules_is_current_and_each_id_has_one_meaning():
    definitions = [named_definition(name) for name in BUILT_IN]
    rules = {*STANDARD_RULES.values(), *(rule for each in definitions for rule in each.rules.values())}
    assert len({rule.id for rule in rules}) == len(rules)
    is_current = (ROOT / "docs/reference/rules.md").read_text(encoding="utf-8") == rules_page(definitions)
    assert is_current, "run `make regenerate`"


def test_a_long_chain_of_formulas_that_is_shown_from_its_end(tmp_path):
    draft = Draft(tmp_path)
    steps, cell = draft.sheet.table("steps", "Steps"), draft.x
    for n in range(1000):
        cell = steps.derived(f"s{n}", "Step", cell + 1)
    draft.derive(cell)
    assert qis.read({"t.x": 5}, study=draft.study.build())["t.y"] == 1005
