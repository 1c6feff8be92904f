"""What is hidden, and that it cannot be worked out from what is shown."""

import itertools
import json
import random
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.linalg import null_space

from qis_workbook.authoring import MONEY, RATIO, Role, StudyBuilder, general_information, maximum, ratio
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.editions import Edition
from qis_workbook.supervisor import DisclosureRule
from qis_workbook.supervisor.aggregates.groups import groups_of
from qis_workbook.supervisor.aggregates.statistics import market_rows
from qis_workbook.supervisor.disclosure.identities import identities_among
from qis_workbook.supervisor.disclosure.quartiles import blurred_quartiles
from qis_workbook.supervisor.inbox.receipts import Firm
from tests.supervisor.markets import FLOOD, by_place, flood_return, saved


def toy_study():
    study = StudyBuilder("toy", "A waterfall in two steps, and a surplus outside it")
    general_information(study, study.sheet("General"))
    table = study.sheet("Toy").table("x", "Toy")
    market, health, relief, tax, capital = (
        table.input(name, name, MONEY) for name in ("market", "health", "relief", "tax", "capital")
    )
    basic = table.derived("basic", "basic", maximum(0, market + health - relief))
    scr = table.derived("scr", "scr", basic - tax)
    roles = [Role.MODULE, Role.MODULE, Role.DEDUCTION, Role.TOTAL, Role.DEDUCTION, Role.TOTAL, Role.FIGURE]
    for cell, role in zip((market, health, relief, basic, tax, scr, capital), roles, strict=True):
        study.headline(cell, cell.key, role)
    study.headline(table.derived("surplus", "surplus", capital - scr), "surplus")
    covered = table.derived("ratio", "ratio", ratio(capital, scr), RATIO)
    study.headline_ratio(covered, "ratio", of=capital, to=scr, coverage=True)
    return study.build()


TOY = toy_study()
FREE = ["x.market", "x.health", "x.relief", "x.tax", "x.capital"]
AMOUNTS = [*FREE, "x.basic", "x.scr", "x.surplus"]


def figures_of(market, health, relief, tax, capital):
    basic = market + health - relief
    scr = basic - tax
    amounts = (market, health, relief, tax, capital, basic, scr, capital - scr)
    return dict(zip(AMOUNTS, map(float, amounts), strict=True)) | {
        "x.ratio": capital / scr if scr else np.nan
    }


def firm(country, market=100, health=40, relief=20, tax=10, capital=200, after=None):
    figures = figures_of(market, health, relief, tax, capital)
    what_if = None if after is None else figures_of(market + after, health, relief, tax, capital)
    packed = tuple(
        zlib.compress(np.array([each.get(key, np.nan) for key in TOY.cells]).tobytes())
        for each in filter(None, (figures, what_if))
    )
    return Firm("", "toy", "", "", country, "life", "", 1, figures, what_if, packed=packed)


def published(firms, by="country"):
    return by_place(
        market_rows(
            [Edition(TOY)] * (2 if firms[0].after else 1), firms, groups_of(firms, by), DisclosureRule()
        )
    )


def hidden(rows, group, field="hidden"):
    return {key.removeprefix("x.") for (own, key), row in rows.items() if own == group and row[field]}


def passes(values):
    sizes = sorted(abs(value) for value in values if value)
    return len(sizes) >= 5 and 100 * sum(sizes[-2:]) <= 85 * sum(sizes)


@pytest.mark.parametrize(
    ("values", "is_shown"),
    [
        ([1, 1, 1, 1, 1], True),
        ([1, 1, 1, 1, 0, 0], False),
        ([0, 0, 0, 0, 0], False),
        ([45, 40, 5, 5, 5], True),
        ([45.01, 40, 5, 5, 5], False),
        ([-60, 40, 5, 5, 5], False),
        ([-10, 10, -10, 10, 1], True),
    ],
)
def test_the_rule(values, is_shown):
    assert DisclosureRule().passes(np.array(values, dtype=float)) is is_shown


@pytest.mark.slow
def test_the_rule_is_adjustable_and_a_hidden_row_is_all_null(tmp_path, run):
    saved(tmp_path, [flood_return(n, insured) for n, insured in enumerate([500, 400, 100])])

    def charge(*options):
        return json.loads(run("aggregate", tmp_path, "--study", FLOOD, "--format", "json", *options).out)[0]

    assert [name for name, value in charge().items() if value is not None] == [
        "group",
        "key",
        "label",
        "type",
        "hidden",
    ]
    assert charge("--min-firms", 3)["total"] is None
    assert charge("--min-firms", 3, "--dominance", "90%")["total"] == 20


def test_nothing_is_hidden_without_cause():
    rows = published([firm(country) for country in ("DE", "FR") * 5])
    assert not any(row["hidden"] for row in rows.values())


def test_a_lone_firm_takes_the_smallest_other_group_with_it():
    rows = published([firm(country) for country in ["DE"] * 9 + ["FR"] * 6 + ["LI"]])
    assert [len(hidden(rows, group)) for group in ("all", "DE", "FR", "LI")] == [0, 0, 9, 9]


def test_small_groups_that_pass_together_cover_each_other():
    rows = published([firm(country) for country in ["DE"] * 6 + ["LI"] * 3 + ["MT"] * 2])
    assert hidden(rows, "DE") == set()


def test_a_group_of_zeros_needs_no_cover_and_gives_none():
    others = [firm("DE") for _ in range(7)] + [firm("FR", health=0) for _ in range(6)]
    assert [hidden(published(others), group) for group in ("DE", "FR")] == [set(), {"health"}]
    with_one = published([*others, *(firm("LI", health=40 * (n == 0)) for n in range(5))])
    assert [hidden(with_one, group) for group in ("all", "DE")] == [set(), {"health", "relief"}]


def test_a_deduction_is_withheld_rather_than_a_module_or_the_result():
    assert hidden(published([firm("DE", health=40 * (n < 2)) for n in range(8)], None), "all") == {
        "health",
        "relief",
    }
    assert hidden(published([firm("DE", tax=10 * (n < 2)) for n in range(8)], None), "all") == {
        "tax",
        "basic",
        "relief",
    }


def test_a_ratio_goes_with_either_of_its_amounts():
    rows = published([firm("DE", capital=200 + 9000 * (n == 0)) for n in range(8)], None)
    assert hidden(rows, "all") == {"capital", "surplus", "ratio"}


def test_a_mean_ratio_that_is_nearly_one_firms_is_hidden():
    row = published([firm("DE", tax=119.99 if n == 0 else 35) for n in range(8)], None)["all", "x.ratio"]
    assert (row["mean"], row["weighted"]) == (None, pytest.approx(1600 / 595.01))


def test_a_what_if_that_touches_two_firms_does_not_show_by_how_much():
    rows = published([firm("DE", after=30 * (n < 2)) for n in range(8)], None)
    assert hidden(rows, "all") == set()
    assert hidden(rows, "all", "hidden_after") == {"market", "basic", "scr", "surplus", "ratio"}
    assert rows["all", "x.ratio"]["newly_below"] is None


def test_identities_are_found_in_the_formulas_of_a_built_in_study():
    cells = named_definition("qis2").cells
    amounts = [cells[key] for key in ("scr.undiversified", "scr.diversification", "scr.basic", "mcr.total")]
    assert identities_among(amounts, []).tolist() == [[1, -1, -1, 0]]


def test_a_margin_is_tied_to_its_percentile_although_either_may_be_blank():
    cells = named_definition("qis1").cells
    amounts = [cells[f"provisions.{name}.gross"] for name in ("p75", "best", "p75_margin")]
    assert identities_among(amounts, []).tolist() == [[1, -1, -1]]


def test_a_firm_that_breaks_an_identity_costs_one_deduction_and_covers_no_secret():
    floored = firm("DE", health=0)
    floored.figures.update({"x.relief": 105.0, "x.basic": 0.0, "x.scr": -10.0, "x.surplus": 210.0})
    assert hidden(published([floored, *(firm("DE") for _ in range(7))], None), "all") == {"relief"}
    rare = [firm("DE", health=40 * (n < 2)) for n in range(7)]
    assert hidden(published([floored, *rare], None), "all") == {"health", "relief"}


@st.composite
def markets(draw):
    """Groups of every size, in which an amount may be common, rare, absent or nearly all one firm's."""
    chance = random.Random(draw(st.integers()))
    kinds = st.sampled_from(["common"] * 7 + ["rare", "absent", "skewed"])
    firms = []
    for country in ("DE", "FR", "LI", "MT", "NL")[: draw(st.integers(1, 5))]:
        shapes = [draw(kinds) for _ in range(6)]
        for number in range(draw(st.sampled_from([1, 2, 4, 5, 6, 9, 12]))):
            factors = {"common": 1, "rare": number < 2, "absent": 0, "skewed": 200 if number == 0 else 1}
            firms.append(firm(country, *(factors[shape] * chance.randint(10, 90) for shape in shapes)))
    return firms


class Reader:
    """Knows the study's formulas and which totals are 0, and makes any sum of what is published.

    The unknowns are each group's five free amounts, before and after the what-if.
    """

    def __init__(self, firms, rows):
        self.firms = firms
        self.groups = sorted({each.country for each in firms})
        known = [
            self.coefficients(groups, key, stage)
            for group, groups in [("all", self.groups), *((g, [g]) for g in self.groups)]
            for key in AMOUNTS
            for stage, field in (((1, 0), "total"), ((0, 1), "total_after"), ((-1, 1), "change"))
            if rows[group, key][field] is not None or not any(self.contributions(groups, key, stage))
        ]
        self.doubt = null_space(np.array([np.zeros(10 * len(self.groups)), *known]))

    def coefficients(self, groups, key, stage):
        of_free = [figures_of(*unit)[key] for unit in np.eye(5)]
        return np.kron([group in groups for group in self.groups], np.kron(stage, of_free))

    def contributions(self, groups, key, stage):
        own = (each for each in self.firms if each.country in groups)
        return [stage[0] * each.figures[key] + stage[1] * each.after[key] for each in own]

    def can_work_out(self, groups, key, stage):
        return np.allclose(self.coefficients(groups, key, stage) @ self.doubt, 0)


@settings(max_examples=25, phases=[Phase.generate])
@given(markets())
@pytest.mark.slow
def test_no_hidden_figure_is_recoverable_by_subtraction(firms):
    rows = published(firms)
    reader = Reader(firms, rows)
    subsets = [s for size in range(1, 6) for s in itertools.combinations(reader.groups, size)]
    for groups, key, stage in itertools.product(subsets, AMOUNTS, [(1, 0), (0, 1), (-1, 1)]):
        contributions = reader.contributions(groups, key, stage)
        if any(contributions) and not passes(contributions):
            assert not reader.can_work_out(groups, key, stage), (groups, key, stage)
    for (group, key), row in rows.items():
        groups = reader.groups if group == "all" else [group]
        for stage, field in (((1, 0), "hidden"), ((0, 1), "hidden_after")):
            if key == "x.ratio":
                assert row[field] == (rows[group, "x.capital"][field] or rows[group, "x.scr"][field])
            elif not row[field]:
                assert passes(reader.contributions(groups, key, stage))
            elif any(reader.contributions(groups, key, stage)):
                assert not reader.can_work_out(groups, key, stage), (group, key, stage)


@settings(max_examples=10, phases=[Phase.generate])
@given(markets())
@pytest.mark.slow
def test_neither_a_grouping_nor_a_what_if_changes_what_the_whole_shows(firms):
    rows = published(firms)
    plain = [replace(each, after=None) for each in firms]
    assert hidden(rows, "all") == hidden(published(plain, None), "all")
    assert all(row.items() <= rows[place].items() for place, row in published(plain).items())
    assert rows["all", "x.scr"]["hidden"] != passes(each.figures["x.scr"] for each in firms)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2, 4, 8, 16], {"median": (2 + 4 + 8) / 3}),
        ([1, 2, 4, 8, 16, 32, 64, 128, 256], {"q1": 14 / 3, "median": 56 / 3, "q3": 224 / 3}),
        ([0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32], {"q1": 0, "q3": 14 / 3}),
        ([1, 2], {}),
    ],
)
def test_quartiles_average_three_neighbours_or_are_withheld(values, expected):
    assert blurred_quartiles(np.array(values, dtype=float)) == pytest.approx(expected)


@pytest.mark.parametrize("count", range(5, 22))
def test_quartiles_and_the_total_give_no_firms_value(count):
    values = 10.0 * np.arange(1, count + 1)
    base = blurred_quartiles(values)
    moved = [blurred_quartiles(values + step) for step in np.eye(count)]
    sums = [np.ones(count), *([each[name] - base[name] for each in moved] for name in base)]
    assert len(base) == (1 if count == 5 else 3)
    assert np.abs(null_space(np.array(sums), 1e-9)).max(axis=1).min() > 0.01
