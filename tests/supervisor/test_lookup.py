"""`explain` finds a figure by its label."""

import pytest

import qis_workbook as qis
from tests.supervisor.markets import FLOOD, flood_return


@pytest.fixture(scope="module")
def completed():
    return qis.read(flood_return(0), study=FLOOD)


@pytest.mark.parametrize(
    ("label", "key"),
    [
        ("coverage", "result.ratio"),
        ("Result: own funds", "result.capital"),
        ("coast gross loss", "flood.coast.gross"),
    ],
)
def test_a_label_or_some_of_its_words_find_the_figure(completed, label, key):
    assert completed.explain(label).key == key


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("gross loss", r"(?s)several.*flood\.coast\.gross.*flood\.rivers\.gross"),
        ("coast.gross", "Did you mean"),
        ("", "no key"),
    ],
)
def test_nothing_is_guessed(completed, text, advice):
    with pytest.raises(qis.UnknownKeyError, match=advice):
        completed.explain(text)
