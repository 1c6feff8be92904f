"""Parameters and codes against the law's tables and EIOPA's data point model."""

import pytest

from qis_workbook.studies.solvency2.lines import HEALTH_LINES, NONLIFE_LINES
from tests.studies.solvency2.underwriting.oracle import cells, each_law, matrix, table

SLT = ["mortality", "longevity", "disability", "expense", "revision", "lapse"]
LIABILITY = ["professional", "employers", "directors", "other", "non_proportional"]
MATRICES = {
    "life.correlation": ("life", [*SLT, "cat"]),
    "health.slt.correlation": ("health_slt", SLT),
    "health.correlation": ("health", ["non_slt", "slt", "cat"]),
    "health.line_correlation": ("health_segments", list(HEALTH_LINES)),
    "nonlife.correlation": ("nonlife", ["premium_reserve", "cat", "lapse"]),
    "nonlife.line_correlation": ("nonlife_segments", list(NONLIFE_LINES)),
    "catastrophe.liability.correlation": ("liability_cat", LIABILITY),
}
SERIES = {
    "nonlife.premium_deviation": ("nonlife_segments", "premium_sigma"),
    "nonlife.reserve_deviation": ("nonlife_segments", "reserve_sigma"),
    "health.premium_deviation": ("health_segments", "premium_sigma"),
    "health.reserve_deviation": ("health_segments", "reserve_sigma"),
    "catastrophe.liability.factor": ("liability_cat_factors", "factor"),
    "catastrophe.other.factor": ("other_nonlife_cat_factors", "factor"),
    "catastrophe.accident.event": ("health_accident_event_weights", "weight"),
    "catastrophe.accident.affected": ("health_mass_accident_regions", "affected_share"),
    "catastrophe.pandemic.care": ("health_pandemic_care_weights", "weight"),
} | {
    f"catastrophe.{peril}.event": (f"natural_{peril}_events", "factor")
    for peril in ("windstorm", "flood", "hail")
}
TEMPLATES = ("S.26.03", "S.26.04", "S.26.05", "S.26.07.01.04", "S.26.07.01.06", "S.27.01")


def _values(year, prefix):
    return {
        k.removeprefix(f"{prefix}."): c.setting.value
        for k, c in cells(year).items()
        if k.startswith(f"{prefix}.") and c.setting
    }


@each_law
def test_matrices_and_series_are_the_laws(year):
    for key, (name, order) in MATRICES.items():
        law = matrix(year, f"corr_{name}")
        theirs = dict(zip(order, dict.fromkeys(row for row, _ in law), strict=True))
        ours = _values(year, key)
        assert len(ours) == len(order) * (len(order) + 1) / 2
        assert ours == {pair: law[tuple(theirs[name] for name in pair.split("."))] for pair in ours}
    for key, (name, column) in SERIES.items():
        assert list(_values(year, key).values()) == [float(row[column]) for row in table(year, name)]


@each_law
@pytest.mark.parametrize("peril", ["windstorm", "earthquake", "flood", "hail", "subsidence"])
def test_regions_are_the_laws(year, peril):
    rows = table(year, "natcat_country_factors")
    factors = {row["region"].lower(): float(row["q"]) for row in rows if row["peril"] == peril}
    assert _values(year, f"catastrophe.{peril}.country_factor") == factors
    law = {} if (year, peril) == (2026, "subsidence") else matrix(year, f"natcat_corr_{peril}")
    pairs = {f"{a}_{b}": value for (a, b), value in law.items() if a < b and value}
    assert _values(year, f"catastrophe.{peril}.correlation") == pairs


def test_every_open_cell_has_its_code_and_no_shaded_one():
    rows = [row for row in table(2026, "qrt/open_cells") if row["table"].startswith(TEMPLATES)]
    wanted = {
        f"{row['table'][:7]}.{row['row']}.{c}" for row in rows for c in row["columns_not_shaded"].split()
    }
    codes = {code for cell in cells(2026).values() for code in cell.codes}
    assert wanted <= codes
    assert {code for code in codes if code.startswith(TEMPLATES)} <= wanted


def test_each_country_has_the_row_that_the_taxonomy_of_2027_gives_it():
    labels = {
        row["code"]: row["label"]
        for row in table(2026, "qrt/codes_taxonomy_2.10")
        if row["table"].startswith("S.27")
    }
    spelt = {"Czec": "Czech", "Fran": "French", "Gree": "Hellenic", "Swit": "Swiss"}
    by_country = [
        cell
        for cell in cells(2027).values()
        if len(cell.row.code) == 2 and cell.column.code == "gross" and cell.codes
    ]
    assert len(by_country) == 78 + 3 * 31
    for cell in by_country:
        start = cell.row.label[:4]
        peril, _, country = labels[cell.codes[0].split(".")[3]].partition(" > ")
        assert spelt.get(start, start) in country
        assert cell.key.split(".")[2].replace("_", " ") in peril.lower()
