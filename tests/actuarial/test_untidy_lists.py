"""Lists of exposures as insurers hold them."""

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_credit
from qis_workbook.actuarial.counterparties import names as naming
from qis_workbook.actuarial.credit.exposures import LAYOUT, Exposures
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from tests.actuarial.tables import RAW, refusals, table


def largest_share(*names, **columns):
    listed = pd.DataFrame({"issuer": [*names, "Beta Re"], "value": [300, 300, 400], **columns})
    derived = derive_credit(listed.assign(type="reinsurance", rating="A", duration=1), "qis2")
    return derived["credit.largest_reinsurer.share"], "".join(derived.notes)


@pytest.mark.parametrize(
    "names",
    [
        ("Alpha Re AG", "Alpha Re A.G."),
        ("Société Alpha S.A.", "SOCIETE ALPHA SA"),
        ("Alpha & Sons, Ltd.", "Alpha and Sons Limited"),
        ("Alpha-Re A/S", "Alpha Re AS"),
    ],
)
def test_two_spellings_are_one_counterparty(names):
    share, notes = largest_share(*names)
    assert share == 0.6
    assert "taken as one counterparty" in notes


@pytest.mark.parametrize("names", [("Alpha Re", "Alpha Re AG"), ("Alpha Re plc", "Alpha Re SA")])
def test_names_that_differ_in_their_legal_form_are_one_until_each_has_a_group(names):
    share, notes = largest_share(*names)
    assert (share, "only in their legal form" in notes) == (0.6, True)
    assert largest_share(*names, group=[*names, None])[0] == 0.4


def test_other_names_are_kept_apart():
    assert largest_share("Re 1.1", "Re 11")[0] == 0.4


@pytest.mark.parametrize(
    ("groups", "share"), [(["Omega", None, None], 0.6), ([0, 0, 0], 0.6), ([0, 1, 0], 0.7)]
)
def test_a_group_holds_for_all_rows_of_its_member_and_0_alone_is_none(groups, share):
    assert largest_share("Alpha", "Alpha", group=groups)[0] == share


def test_a_short_position_is_set_off_within_its_own_netting_set_only():
    listed = table("issuer,value,rating,duration\nP,1000,A,3\nP,-200,A,5\nQ,-50,A,1\nR,70,BB,2")
    unasked = derive_credit(listed, "qis2")
    assert (unasked["credit.a.exposure"], "is not set off" in "".join(unasked.notes)) == (1000, True)
    derived = derive_credit(listed.assign(netting_set="x"), "qis2")
    assert derived["credit.a.exposure"] == pytest.approx(800)
    assert derived["credit.a.duration"] == pytest.approx((3000 - 1000) / 800)


@pytest.mark.parametrize(("agreement", "at_risk", "costs"), [(None, 150, [100, 40]), ("ISDA", 30, [40, 0])])
def test_a_negative_derivative_lessens_the_loss_only_under_an_agreement(agreement, at_risk, costs):
    listed = table("""
        issuer, type, value, rating, risk_mitigation
        Bank, derivative, 100, A, 50
        Bank, derivative, -120, A, 0
        Other, derivative, 40, A, 0
    """).assign(netting_set=agreement)
    filled = qis.read(derive_credit(listed, "qis5"), study="qis5")
    lost = {filled[f"default.type1.r{row}.name"]: filled[f"default.type1.r{row}.lgd"] for row in (1, 2)}
    assert lost == pytest.approx({"Other": 0.9 * 40, "Bank": 0.9 * at_risk})
    older = derive_credit(listed, "qis3")
    assert [older[f"default.derivatives.r{row}.cost"] for row in (1, 2)] == costs


@pytest.mark.parametrize("study", ["pfs", "qis2", "qis3", "qis5"])
def test_the_untidy_sample_gives_what_the_tidy_one_does(study):
    untidy = derive_credit(
        RAW / "asset_list.csv", study, currency="EUR", exchange_rates=RAW / "exchange_rates.csv"
    )
    assert dict(untidy) == pytest.approx(dict(derive_credit(RAW / "exposures.csv", study)))


def test_faults_are_capped_and_the_rest_counted():
    found = refusals(derive_credit, pd.DataFrame({"value": range(1, 251), "rating": "X"}))
    assert len(found) == 101
    assert "150 more" in found[-1][2]


def test_names_searched_together_do_not_run_into_each_other():
    stems = {
        "Re 1": "re1",
        "2 Re S.A.": "2re",
        "AG": "ag",
        "Co Ltd": "co",
        "The": "",
        "The A\xa0B Group plc": "ab",
        "***": "",
        "A.": "a",
        "B & Co": "b",
        "Two\nLines Ltd": "twolines",
    }
    assert naming._keys_and_stems(list(stems))[1] == list(stems.values())
    for name, key in zip(stems, naming._keys_and_stems(list(stems))[0], strict=True):
        assert naming.key_of(name) == (key or name)


def test_a_line_break_within_a_name_counts_as_a_space():
    assert naming.key_of("Alpha\nBank AG") == "alphabankag"
    rows = pd.DataFrame({"issuer": ["Alpha\nBank", "Beta", "Alpha Bank"], "type": "bond", "value": 1})
    first, second, third = naming.identify(Rows(TableSource("list", rows), LAYOUT))[1]
    assert first == third != second


def test_a_study_of_ones_own_gets_plain_texts():
    rows = pd.DataFrame({"issuer": ["A", "B"], "type": "bond", "value": [1, 2], "rating": ["AA", "B"]})
    frame = Exposures([Rows(TableSource("list", rows), LAYOUT)], None).frame
    assert (frame["grade"].map({"aa": 10, "b": 100}) * frame["value"]).sum() == 210
    assert frame.select_dtypes("category").columns.empty
