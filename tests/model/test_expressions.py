"""Each operation, with blanks and zeros: worked by hand, in NumPy and in both spreadsheet engines."""

import math

import pytest

import qis_workbook as qis
from qis_workbook import authoring as a
from qis_workbook.model.functions import is_among
from tests.support import engines
from tests.support.cases import near
from tests.support.returns import workbook_of

INPUTS = {"two": 2, "blank": None, "minus": -3, "zero": 0, "seven": 7}
TAGS = {"two": "x", "blank": "x", "minus": "y", "zero": None, "seven": "x"}

# name: (formula over the cells c and the tags t, value worked by hand)
FORMULAS = {
    "blank_adds_nothing": (lambda c, t: c.two + c.blank, 2),
    "brackets_on_the_right": (lambda c, t: c.seven - (c.two - c.minus), 2),
    "brackets_in_a_divisor": (lambda c, t: c.seven / (c.two * c.two), 1.75),
    "minus_a_square": (lambda c, t: -(c.minus**2), -9),
    "square_of_a_minus": (lambda c, t: (-c.two) ** 2, 4),
    "times_a_negative_constant": (lambda c, t: c.two * -1.5, -3),
    "tiny_constant": (lambda c, t: c.two * 1e-07, 2e-7),
    "power": (lambda c, t: 1.1 ** ((c.seven - 1) / c.two), 1.331),
    "root_of_a_negative_base": (lambda c, t: c.minus**0.5, 0),
    "zero_to_the_zero": (lambda c, t: c.zero**c.blank, 0),
    "divided_by_zero": (lambda c, t: c.two / c.zero, 0),
    "divided_by_blank": (lambda c, t: c.two / c.blank, 0),
    "ratio_without_denominator": (lambda c, t: a.ratio(c.two, c.blank), None),
    "blank_result_in_arithmetic": (lambda c, t: c.no_ratio + 1, 1),
    "blank_result_is_not_given": (lambda c, t: a.where(a.given(c.no_ratio), 1, 2), 2),
    "blank_result_in_a_sum": (lambda c, t: a.total([c.no_ratio, c.two, a.ratio(c.two, c.zero)]), 2),
    "copy_of_a_blank_input": (lambda c, t: c.blank, 0),
    "copy_of_a_blank_result": (lambda c, t: c.no_ratio, None),
    "branch_to_a_blank_input": (lambda c, t: a.where(c.two > 0, c.blank, 1), 0),
    "minimum_of_a_branch_to_a_blank": (lambda c, t: a.minimum(c.two, a.where(c.two > 0, c.blank, 1)), 0),
    "minimum_of_a_blank_default": (
        lambda c, t: a.minimum(c.two, a.first_given(c.blank, otherwise=c.blank)),
        0,
    ),
    "minimum_of_a_copy_of_a_blank": (lambda c, t: a.minimum(c.two, c.copy), 0),
    "a_copy_of_a_blank_is_counted": (
        lambda c, t: a.count_given([c.copy]) + a.where(a.given(c.copy), 1, 0),
        2,
    ),
    "minimum_counts_a_blank": (lambda c, t: a.minimum(c.two, c.blank, c.seven), 0),
    "maximum_counts_a_blank": (lambda c, t: a.maximum(c.minus, c.blank), 0),
    "held_within": (lambda c, t: a.held_within(c.seven, 1, 5) + a.held_within(c.blank, 1, 5), 6),
    "loss": (lambda c, t: a.loss(c.minus) + a.loss(c.two) + a.loss(c.blank), 3),
    "absolute": (lambda c, t: abs(c.minus), 3),
    "zero_is_given": (lambda c, t: a.first_given(c.blank, c.zero, otherwise=9), 0),
    "nothing_is_given": (lambda c, t: a.first_given(c.blank, otherwise=9), 9),
    "blank_equals_zero": (lambda c, t: a.where(a.equals(c.blank, 0) & ~(c.blank < 0), 1, 2), 1),
    "either": (lambda c, t: a.where((c.two >= 3) | (c.two <= 2), 1, 2), 1),
    "text_equality": (lambda c, t: a.where(a.equals(t.two, t.seven) & a.one_of(t.minus, "y"), 1, 2), 1),
    "blank_text": (lambda c, t: a.where(a.equals(t.zero, "x") | a.given(t.zero), 1, 2), 2),
    "among_a_range": (lambda c, t: a.where(is_among(t.seven, t.all[:4]), 1, 2), 1),
    "not_among_two": (lambda c, t: a.where(~is_among(t.two, t.all[2:4]), 1, 2), 1),
    "not_among_scattered": (lambda c, t: a.where(is_among(t.minus, [t.two, t.zero, t.seven]), 1, 2), 2),
    "blank_among_a_range": (lambda c, t: a.where(is_among(t.zero, t.all[:3]), 1, 2), 2),
    "lookup": (lambda c, t: a.lookup(t.minus, {"x": c.two, "y": c.seven}), 7),
    "lookup_in_a_range": (lambda c, t: a.lookup(t.minus, {"x": c.plain[0], "y": c.plain[1]}), 20),
    "lookup_of_a_blank": (lambda c, t: a.lookup(t.zero, {"x": 1, "y": 2}, blank=5), 5),
    "limit_is_in_the_lower_band": (lambda c, t: a.band(c.two * 10, c.plain[:2], c.plain), 20),
    "last_band": (lambda c, t: a.band(c.seven, [1, c.two], [4, 5, 6]), 6),
    "sum_where": (lambda c, t: a.sum_where(t.all, "x", c.all), 9),
    "sum_where_scattered": (lambda c, t: a.sum_where(t.all[::2], "x", c.all[::2]), 9),
    "sum_of_products": (lambda c, t: a.sum_of_products(c.all, c.all), 62),
    "scattered_products": (lambda c, t: a.sum_of_products([c.two, c.no_ratio], [c.seven + 1, 5]), 16),
    "sum_of_squares": (lambda c, t: a.sum_of_squares(c.all), 62),
    "count": (lambda c, t: a.count_given([*c.all, c.no_ratio]), 4),
    "mean": (lambda c, t: a.mean(c.all), 1.5),
    "mean_of_nothing": (lambda c, t: a.mean([c.blank]), None),
    "deviation": (lambda c, t: a.standard_deviation(c.all), math.sqrt(53 / 3)),
    "deviation_of_one": (lambda c, t: a.standard_deviation(c.all[:2]), None),
    "root": (lambda c, t: a.sqrt(c.seven + c.two) + a.sqrt(c.minus), 3),
    "logarithm": (lambda c, t: a.ln(a.exp(c.two)) + a.ln(c.zero), 2),
    # Both from tables of the normal distribution.
    "normal_cdf": (lambda c, t: a.normal_cdf(c.two), 0.977249868052),
    "normal_quantile": (lambda c, t: a.normal_quantile(c.two * 0.4975), 2.575829303549),
    "quantile_of_no_probability": (lambda c, t: a.normal_quantile(c.two) + a.normal_quantile(c.zero), 0),
}


class Cells:
    def __init__(self, cells, **more):
        vars(self).update(cells, all=list(cells.values()), **more)


@pytest.fixture(scope="module")
def completed():
    study = a.StudyBuilder("operations", "Operations")
    a.general_information(study, study.sheet("General"))
    sheet = study.sheet("Formulas")
    table = sheet.table("in", "Inputs")
    numbers = {name: table.row(name, name).input("number", "Number", a.NUMBER) for name in INPUTS}
    tags = {name: table.row(name).input("tag", "Tag", a.choice("x", "y")) for name in INPUTS}
    out = sheet.table("out", "Results")
    plain = [out.derived(f"n{n}", "Constant", n) for n in (10, 20, 30)]
    no_ratio = out.derived("no_ratio", "Blank", a.ratio(1, numbers["zero"]))
    copy = out.derived("copy", "Copy", numbers["blank"])
    for name, (formula, _) in FORMULAS.items():
        out.derived(
            name, name, formula(Cells(numbers, plain=plain, no_ratio=no_ratio, copy=copy), Cells(tags))
        )
    inputs = {f"in.{name}.number": INPUTS[name] for name in INPUTS} | {f"in.{n}.tag": TAGS[n] for n in TAGS}
    return qis.read(inputs, study=study.build())


@pytest.mark.parametrize("name", FORMULAS)
def test_numpy_gives_the_value_worked_by_hand(completed, name):
    assert {name: completed[f"out.{name}"]} == near({name: FORMULAS[name][1]}, abs=1e-12)


def test_formualizer_agrees(completed):
    data = workbook_of(completed)
    assert engines.disagreements(engines.stored_results(data), engines.formualizer_results(data), 1) == []


def test_libreoffice_agrees_and_its_spelling_of_each_formula_is_accepted(completed, tmp_path):
    data = workbook_of(completed)
    saved = engines.saved_by_libreoffice({"book": engines.with_planted_results(data)}, tmp_path)["book"]
    assert engines.disagreements(engines.stored_results(data), engines.stored_results(saved), 1) == []
    report = qis.validate(tmp_path / "saved" / "book.xlsx", study=completed.study)
    assert {finding.rule for finding in report.findings} == {"input.required", "input.identity"}
