"""A recipe's messages name its own entries, and no flag of a command."""

import re

import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from qis_workbook.actuarial.remedies import for_recipe
from tests.web.test_remedies import PACKAGE, messages

FLAG = re.compile(r"(?<![\w-])--[a-z]")
FIRM = {"study": "qis2", "general.currency": "EUR", "general.unit": 1}


def closing(flows, **recipe):
    step = {"kind": "provisions", "file": "flows", "segment": "fire"}
    recipe = {"base": "firm", "curve": "rates", "derive": [step]} | recipe
    return actuarial.read_recipe(recipe, {"firm": FIRM, "rates": b"maturity,spot\n1,3%", "flows": flows})


def test_an_assumption_names_the_entry():
    (assumed,) = closing(b"time,amount\n1,100").assumptions[-1:]
    assert assumed.remedy.startswith("Give net figures too, or `net_share`: 100%")


@pytest.mark.parametrize(
    ("flows", "recipe", "words"),
    [
        (b"time,amount\n1,-100", {}, 'Write `outgo = "negative"` if'),
        (b"date,amount\n2027-01-01,100", {}, "`general.date` in the base return"),
        (b"segment,time,amount\nfire,1,100", {}, "Leave out `segment`."),
        (b"time,amount,currency\n1,5,USD", {}, "write `converted = true`"),
        (b"", {"curve": {"file": "rates", "method": "smith-wilson"}}, "Give `ufr`"),
    ],
)
def test_so_does_a_refusal(flows, recipe, words):
    with pytest.raises(qis.QisError, match=re.escape(words)):
        closing(flows, **recipe)


def test_every_remedy_of_a_derivation_is_worded_for_a_recipe():
    paths = (path for path in PACKAGE.rglob("*.py") if {"actuarial", "deriving"} & set(path.parts))
    sources = (path.read_text(encoding="utf-8") for path in paths if path.name != "remedies.py")
    remedies = [
        text for source in filter(FLAG.search, sources) for text in messages(source) if FLAG.search(text)
    ]
    assert len(remedies) > 50
    assert [text for text in map(for_recipe, remedies) if FLAG.search(text) and "`qis " not in text] == []


def test_a_name_within_a_message_stays():
    said = 'Alpine pass --east has "Bond --currency hedged".'
    assert for_recipe(f"{said} Give --ufr.") == f"{said} Give `ufr`."
