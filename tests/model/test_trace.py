"""A trace has what counts in the return, and what it leaves out changes no figure."""

import numpy as np
import pytest

import qis_workbook as qis
from qis_workbook.engine.reduction import reduced
from qis_workbook.model.cells import cells_in
from tests.support.environment import ROOT


def sample(name):
    return qis.read(next(ROOT.glob(f"qis_workbook/studies/*/samples/{name}.csv")))


@pytest.fixture(scope="module")
def firm():
    return qis.read(
        {
            "market.equity.symmetric_adjustment": 0,
            "market.equity.type1.ordinary.exposure": 1000,
            "market.equity.type2.ordinary.exposure": 200,
        },
        study="solvency2-2026",
    )


def keys(tree):
    return [operand.key for operand in tree.parts]


def test_an_aggregation_names_its_matrix_and_the_charges_that_are_not_zero(firm):
    tree = firm.explain("market.equity.charge")
    assert tree.formula == 'AGGREGATED([Type 1 equities], [Type 2 equities] with "Equities: correlations")'
    assert keys(tree) == [
        "market.equity.type1.charge",
        "market.equity.type2.charge",
        "market.equity.correlation",
    ]
    assert "market.equity.correlation = a matrix of 4 × 4" in str(tree)


def test_a_choice_shows_the_branch_taken_and_why(firm):
    tree = firm.explain("market.diversification.charge")
    assert ("rise in interest rates binds" in tree.formula, "\nsince [" in tree.formula) == (True, True)
    assert "fall in interest rates" not in str(tree)


def test_a_figure_of_zero_keeps_the_blanks_that_make_it_so(firm):
    assert "balance.solvency2.intangibles" in keys(firm.explain("scr.intangible"))


def test_the_whole_formula_has_every_cell(firm):
    tree = firm.explain("market.equity.charge", whole=True)
    assert tree.formula.startswith("SQRT(")
    assert {"market.equity.project.charge", "market.equity.gross_correlated.type1"} <= set(keys(tree))


@pytest.mark.slow
def test_a_matrix_is_as_sure_as_its_entries():
    tree = sample("qis2_composite").explain("scr.basic")
    assert [matrix.status for matrix in tree.matrices] == ["recalled"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["qis3_composite", "solvency2_composite"])
def test_what_is_left_of_each_formula_has_its_value_and_true_reasons(name):
    calculation = sample(name)._calculation
    number = calculation.number
    for cell in calculation.definition.derived:
        step = reduced(cell, calculation)
        assert all(map(number, step.reasons)), cell
        if not step.matrices:
            found = np.nan_to_num(number(step.formula))
            assert found == pytest.approx(np.nan_to_num(number(cell)), rel=1e-9, abs=1e-6), cell
        elif step.formula.operation.numpy is NotImplemented:
            charges = np.nan_to_num([number(charge) for charge in cells_in(step.formula)])
            matrix = np.reshape([number(entry) for entry in step.matrices[0]], (len(charges), -1))
            assert np.sqrt(max(0, charges @ matrix @ charges)) == pytest.approx(number(cell)), cell
