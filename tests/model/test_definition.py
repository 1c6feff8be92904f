"""A mistake in a study fails when it is built, with a message that names it."""

import re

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
