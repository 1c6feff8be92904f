import io
import math
from datetime import date

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.writer.records import values_as_csv, values_as_json
from tests.support.environment import SAMPLES
from tests.support.returns import sample, small, workbook_of

LIFE = SAMPLES / "qis2_life.xlsx"


@pytest.mark.slow
def test_every_kind_of_source():
    expected = sample("qis2_life").inputs
    mapping = {"study": "qis2", **expected}
    with LIFE.open("rb") as stream:
        sources = [
            LIFE,
            str(LIFE),
            stream,
            mapping,
            pd.Series(mapping),
            sample("qis2_life"),
            openpyxl.load_workbook(LIFE),
        ]
        assert [qis.read(source).inputs == expected for source in sources] == [True] * len(sources)


def test_update_gives_a_new_return():
    first = small("qis2", {"market.equity.exposure": 100})
    second = first.update({"market.equity.exposure": 900})
    assert (first["scr.total"], second["scr.total"]) == pytest.approx((40, 360))
    assert second.update({"market.equity.exposure": None})["market.equity.exposure"] is None


def test_an_unknown_key_is_a_key_error_that_offers_the_nearest():
    completed = small("qis2", {})
    with pytest.raises(KeyError, match=r"Did you mean scr\.total"):
        completed["scr.totl"]
    assert ("SCR.Total" in completed, "scr.totl" in completed) == (True, False)


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="trust_parameters"):
        qis.read(LIFE, trust=True)


def test_to_frame():
    frame = small("qis2", {"market.equity.exposure": 100}).to_frame()
    assert frame.loc["market.equity.factor", ["value", "kind"]].tolist() == [40, "derived"]
    assert frame.loc["health.premium", "value"] is None


@pytest.mark.slow
def test_write_refuses_its_own_source(tmp_path):
    (tmp_path / "in.xlsx").write_bytes(LIFE.read_bytes())
    with pytest.raises(qis.UsageError, match="one of the sources"):
        qis.read(tmp_path / "in.xlsx").write(tmp_path / "in.xlsx")


def test_evaluate_pins_parameters_and_results_except_where_nan():
    frame = pd.DataFrame(
        {
            "market.equity.exposure": [100, 100, 100, None],
            "market.equity.shock": [math.nan, 0.1, math.nan, math.nan],
            "scr.market": [math.nan, math.nan, 7, math.nan],
            "general.name": ["a", "b", None, "d"],
        },
        index=list("wxyz"),
    )
    before = frame.copy()
    results = qis.study("qis2").evaluate(frame)
    assert results["scr.total"].to_dict() == pytest.approx({"w": 40, "x": 10, "y": 7, "z": 0})
    assert results["market.equity.factor"].tolist() == pytest.approx([40, 10, 40, 0])
    assert list(results.columns) == list(named_definition("qis2").cells)
    assert math.isnan(results.loc["z", "market.equity.exposure"])
    pd.testing.assert_frame_equal(frame, before)


def test_evaluate_more_rows_than_one_batch_and_none():
    frame = pd.DataFrame({"market.property.exposure": range(300)})
    assert qis.study("qis2").evaluate(frame)["scr.total"].tolist() == pytest.approx(
        [0.2 * n for n in range(300)]
    )
    assert qis.study("qis2").evaluate(frame[:0]).empty


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("health.premum", 1, "Did you mean"),
        ("health.premium", "lots", "row 0"),
        ("health.premium", math.inf, "row 0"),
        ("general.unit", 7, "row 0"),
        ("market.equity.shock", 40, "out of range"),
        ("study", "qis5", "qis5"),
    ],
)
def test_evaluate_refuses(column, value, message):
    with pytest.raises(qis.QisError, match=message):
        qis.study("qis2").evaluate(pd.DataFrame({column: [value]}))


def values_of(value_type):
    if value_type.choices:
        return st.sampled_from(value_type.choices)
    if value_type.code_length:
        return st.text("ABCNAEUR", min_size=3, max_size=3)
    awkward = st.sampled_from(["=1+1", "'x", "n/a", "007", "1,5", " a\r\nb ", "_x000D_", "<r>&</r>", "#REF!"])
    return {
        "text": (awkward | st.text(min_size=1)).filter(str.strip),
        "date": st.dates(date(1990, 1, 1), date(2050, 1, 1)),
        "count": st.integers(0, 10**9),
    }.get(value_type.name, st.floats(-1e12, 1e12).filter(lambda x: x == 0 or abs(x) > 1e-30))


@st.composite
def some_inputs(draw):
    inputs = named_definition("qis2").inputs
    cells = draw(st.lists(st.sampled_from(inputs[:11]), max_size=4)) + draw(
        st.lists(st.sampled_from(inputs), max_size=12)
    )
    return {cell.key: draw(values_of(cell.type)) for cell in cells}


@settings(max_examples=40)
@given(some_inputs())
@pytest.mark.slow
def test_inputs_survive_workbook_json_and_csv(inputs):
    completed = qis.read({"study": "qis2", **inputs})
    texts = [write("qis2", completed.inputs).encode() for write in (values_as_json, values_as_csv)]
    for data in (workbook_of(completed), *texts):
        assert qis.read(io.BytesIO(data)).inputs == inputs
