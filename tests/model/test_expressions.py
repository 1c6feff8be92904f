"""Each operation, with blanks and zeros: worked by hand, in NumPy and in three spreadsheet engines."""

import math

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import authoring as a
from tests.support import engines
from tests.support.cases import near
from tests.support.returns import workbook_of

INPUTS = {"two": 2, "blank": None, "minus": -3, "zero": 0, "seven": 7}
NAMES = {"two": "Alpha Re AG", "blank": None, "minus": "Alpha*", "zero": "Beta  Re", "seven": "ALPHA RE A.G."}
TERMS = {"two": ">5 years", "blank": None, "minus": "*", "zero": None, "seven": ">5 years"}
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
    "among_a_range": (lambda c, t: a.where(a.is_among(t.seven, t.all[:4]), 1, 2), 1),
    "not_among_two": (lambda c, t: a.where(~a.is_among(t.two, t.all[2:4]), 1, 2), 1),
    "not_among_scattered": (lambda c, t: a.where(a.is_among(t.minus, [t.two, t.zero, t.seven]), 1, 2), 2),
    "blank_among_a_range": (lambda c, t: a.where(a.is_among(t.zero, t.all[:3]), 1, 2), 2),
    "noise_exceeds_nothing": (lambda c, t: a.where(a.exceeds(c.two * 0.05 + 0.2, 0.3), 1, 2), 2),
    "noise_below_zero": (lambda c, t: a.where(a.exceeds(-0.3, c.two * -0.05 - 0.2), 1, 2), 2),
    "a_cent_exceeds": (lambda c, t: a.where(a.exceeds(c.two * 5e8 + 0.01, 1e9), 1, 2), 1),
    "noise_reaches": (lambda c, t: a.where(a.reaches(0.3, c.two * 0.05 + 0.2), 1, 2), 1),
    "less_does_not_reach": (lambda c, t: a.where(a.reaches(c.blank, c.two), 1, 2), 2),
    "noise_is_no_excess": (lambda c, t: 1e20 * a.excess(c.two * 0.05 + 0.2, 0.3) + a.excess(c.seven, 5), 2),
    "noise_picks_no_band": (lambda c, t: a.band(c.two * 0.05 + 0.2, [0.3], [1, 2]), 1),
    "whole_part": (lambda c, t: a.whole_part(c.seven / 2) + 10 * a.whole_part(c.minus / 2), -17),
    "whole_part_despite_noise": (
        lambda c, t: a.whole_part((c.seven / 10 + 0.1) * 10) + a.whole_part(c.minus),
        5,
    ),
    "same_name": (lambda c, t: a.where(a.is_among(t.plain[4], t.plain[:4]), 1, 2), 1),
    "same_name_of_one": (lambda c, t: a.where(a.is_among(t.plain[4], t.plain[:1]), 1, 2), 1),
    "star_is_no_wildcard": (lambda c, t: a.where(a.is_among(t.names[2], t.names[:2]), 1, 2), 2),
    "points_matter_to_equals": (lambda c, t: a.where(a.equals(t.names[0], t.names[4]), 1, 2), 2),
    "spaces_do_not": (lambda c, t: a.where(a.equals(t.names[3], "beta re"), 1, 2), 1),
    "choice_like_a_criterion": (lambda c, t: a.sum_where(t.terms, ">5 years", c.all), 9),
    "choice_like_a_pattern": (lambda c, t: a.sum_where(t.terms, "*", c.all), -3),
    "lookup_of_a_pattern": (lambda c, t: a.lookup(t.terms[2], {">5 years": 1, "*": 2}), 2),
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


TEXTS = {
    "copy": (lambda c, t: t.names[0], "Alpha Re AG"),
    "copy_without_stray_spaces": (lambda c, t: t.names[3], "Beta Re"),
    "copy_of_nothing": (lambda c, t: t.names[1], None),
    "first_name": (lambda c, t: a.first_given(t.names[1], t.names[4]), "ALPHA RE A.G."),
    "no_name": (lambda c, t: a.first_given(t.names[1]), None),
    "plain": (lambda c, t: t.plain[4], "ALPHAREAG"),
    "word": (lambda c, t: a.where(c.two > 3, "up", "down"), "down"),
    "word_or_blank": (lambda c, t: a.where(c.two > 3, "up", a.BLANK), None),
    "word_of_a_choice": (lambda c, t: a.lookup(t.minus, {"x": "Ex", "y": "Why"}), "Why"),
    "name_of_a_band": (lambda c, t: a.band(c.seven, [1, 9], t.names[1:4]), "Alpha*"),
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
    names = [table.row(name).input("name", "Name", a.TEXT) for name in INPUTS]
    terms = [table.row(name).input("term", "Term", a.choice(">5 years", "*")) for name in INPUTS]
    bare = [
        table.row(row).derived("plain", "Plain", a.plain_name(name))
        for row, name in zip(INPUTS, names, strict=True)
    ]
    out = sheet.table("out", "Results")
    plain = [out.derived(f"n{n}", "Constant", n) for n in (10, 20, 30)]
    no_ratio = out.derived("no_ratio", "Blank", a.ratio(1, numbers["zero"]))
    copy = out.derived("copy", "Copy", numbers["blank"])
    c, t = (
        Cells(numbers, plain=plain, no_ratio=no_ratio, copy=copy),
        Cells(tags, names=names, plain=bare, terms=terms),
    )
    for name, (formula, _) in FORMULAS.items():
        out.derived(name, name, formula(c, t))
    words = sheet.table("text", "Texts")
    for name, (formula, _) in TEXTS.items():
        words.derived(name, name, formula(c, t))
    out.derived("given_texts", "Given", sum(a.where(a.given(cell), 1, 0) for cell in words))
    columns = {"number": INPUTS, "tag": TAGS, "name": NAMES, "term": TERMS}
    inputs = {f"in.{row}.{column}": value for column in columns for row, value in columns[column].items()}
    return qis.read(inputs, study=study.build())


@pytest.mark.parametrize("name", FORMULAS)
def test_numpy_gives_the_value_worked_by_hand(completed, name):
    assert {name: completed[f"out.{name}"]} == near({name: FORMULAS[name][1]}, abs=1e-12)


def test_a_derived_cell_holds_text_in_a_return_a_frame_and_a_trace(completed):
    expected = {f"text.{name}": text for name, (_, text) in TEXTS.items()} | {"out.given_texts": 7}
    assert {key: completed[key] for key in expected} == expected
    frame = pd.DataFrame([completed.inputs, {"text.copy": "Pinned"}])
    first, second = completed.study.evaluate(frame)[list(expected)].to_dict("records")
    assert first == expected
    assert (second["text.copy"], second["text.first_name"]) == ("Pinned", None)
    assert "text.copy = 'Alpha Re AG'" in str(completed.explain("text.copy"))


def test_gnumeric_agrees(completed, tmp_path):
    data = workbook_of(completed)
    assert (
        engines.disagreements(engines.stored_results(data), engines.gnumeric_results(data, tmp_path), 1) == []
    )


def test_formualizer_agrees(completed):
    data = workbook_of(completed)
    assert engines.disagreements(engines.stored_results(data), engines.formualizer_results(data), 1) == []


@pytest.mark.slow
def test_libreoffice_agrees_and_its_spelling_of_each_formula_is_accepted(completed, tmp_path):
    data = workbook_of(completed)
    saved = engines.saved_by_libreoffice({"book": engines.with_planted_results(data)}, tmp_path)["book"]
    assert engines.disagreements(engines.stored_results(data), engines.stored_results(saved), 1) == []
    report = qis.validate(tmp_path / "saved" / "book.xlsx", study=completed.study)
    assert {finding.rule for finding in report.findings} == {"input.required", "input.identity"}
