"""Triangles as they really come. Every expected value is worked by hand."""

import math

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_reserves
from tests.actuarial.tables import assert_refused, refusals, table

# Every origin doubles, then grows by a half, then by a tenth. To come: 760, 490 and 120.
REGULAR = "origin,1,2,3,4\n2002,100,200,300,330\n2003,200,400,600,\n2004,300,600,,\n2005,400,,,"
ROWS = [[100, 200, 300, 330], [200, 400, 600], [300, 600], [400]]


def reserve(source, **options):
    source = table(source) if isinstance(source, str) else source
    derived = derive_reserves(
        source, "qis2", **{"curve": 0.0, "segment": "fire", "simulations": 100, "tail": 1, **options}
    )
    return derived["nonlife.fire.claims.best.gross"], "\n".join(derived.notes)


def listed(origins, developments, headings=("origin", "development", "paid")):
    """`developments` gives the label of a cell from its row and column."""
    cells = [
        (origins[i], developments(i, j), paid) for i, row in enumerate(ROWS) for j, paid in enumerate(row)
    ]
    return pd.DataFrame(cells, columns=headings)


@pytest.mark.parametrize("method", ["mack", "bootstrap"])
@pytest.mark.parametrize(
    ("old", "new", "expected", "words"),
    [
        ("200,400,600", "200,,600", 1370, "1 blank in 2003, taken as not known"),
        ("300,600,,", "300,,,", 1370, "1 blank in 2004"),
        ("2002,100,200", "2002,,", 1370, "2 blanks in 2002"),
        ("2003,200", "2003,0", 1370, ""),
        (
            "2005,400",
            "2005,0",
            1370 - 920 + 200 + 200 + 60,
            "2005: In nonlife.fire (gross), an origin that has paid nothing",
        ),
        ("2003,200,400,600,\n", "", 1370 - 60, "lacks the origin after 2002"),
        ("\n2005,400,,,", "", 1370 - 920, "in run-off"),
        ("2005,400,,,", "2005,,,,", 1370 - 920, "in run-off"),
        (
            "600,\n2004,300,600,,\n2005,400,,,",
            "600,0\n2004,300,600,0,0\n2005,400,0,0,0",
            1370,
            "6 zeros beyond",
        ),
        ("2005,400", "2 005,400", 1370, ""),
        ("2005,400", "2005/06,400", 1370, ""),
        ("300,330", "300,270", -60 + 210 + 680, ""),  # salvage
        ("1,2,3,4", "Paid 12m,Paid 24m,Paid 36m,Paid 48m", 1370, ""),
        ("1,2,3,4", "Jahr 0,Jahr 1,Jahr 2,Jahr 3", 1370, 'whatever "jahr"'),
    ],
)
def test_what_real_triangles_have(old, new, expected, words, method):
    assert old in REGULAR
    best, notes = reserve(REGULAR.replace(old, new), method=method)
    assert best == pytest.approx(expected)
    assert words in notes


def test_a_grid_may_have_remarks():
    assert reserve(table(REGULAR).assign(Comment="checked"))[0] == pytest.approx(1370)


def test_salvage_in_most_years_is_not_taken_for_payments():
    best, notes = reserve("origin,1,2,3,4\n2002,50,100,99,98.01\n2003,50,100,99,\n2004,50,100,,\n2005,50,,,")
    assert best == pytest.approx(-0.99 - 1.99 + 48.01)
    assert "--incremental" not in notes


def test_a_steep_fall_is_valued_once_it_is_called_cumulative():
    falling = "origin,1,2,3\n2003,100,50,25\n2004,100,50,\n2005,100,,"
    assert_refused(refusals(reserve, falling), "row 0", "origin", "fall by 75%")
    assert reserve(falling, cumulative=True)[0] == pytest.approx(-25 - 75)


def test_payments_that_a_list_leaves_out_are_nil():
    payments = "origin,dev,incremental\n2002,0,100\n2002,1,50\n2002,3,15\n2003,0,10\n2003,1,5\n2003,2,0"
    best, notes = reserve(f"{payments}\n2004,0,20\n2004,1,10\n2005,0,40")
    assert best == pytest.approx(1.5 + 3 + 26)
    assert "taken as no payment" in notes


QUARTERS = ["2005Q1", "2005-Q2", "Q3 2005", "4Q2005"]
ENDS = ["2005-03-31", "2005-06-30", "2005-09-30", "2005-12-31"]
STARTS = pd.date_range("2005-01-01", periods=4, freq="QS")


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (listed(QUARTERS, lambda i, j: j), {}),
        (listed(QUARTERS, lambda i, j: 3 * j + 3), {}),
        (listed(QUARTERS, lambda i, j: QUARTERS[i + j]), {}),
        (listed(ENDS, lambda i, j: ENDS[i + j]), {}),
        (listed(STARTS, lambda i, j: ENDS[i + j]), {}),
        (listed(range(1, 5), lambda i, j: f"Q{j + 1}"), {}),
        (listed(range(1, 5), lambda i, j: j, ("origin", "development quarter", "paid")), {}),
        (listed(range(1, 5), lambda i, j: j, ("accident quarter", "lag", "paid")), {}),
        (listed(range(1, 5), lambda i, j: j), {"development": "quarter"}),
    ],
)
def test_quarters_are_discounted_as_quarters(cells, options):
    best, notes = reserve(cells, curve=0.1, date="2005-12-31", **options)
    assert best == pytest.approx(760 / 1.1**0.125 + 490 / 1.1**0.375 + 120 / 1.1**0.625)
    assert "by the quarter" in notes


def test_months_may_be_written_as_six_digits():
    months = [200509, 200510, 200511, 200512]
    best, _ = reserve(listed(months, lambda i, j: months[i + j]), curve=0.1, date="2005-12-31")
    assert best == pytest.approx(760 / 1.1 ** (1 / 24) + 490 / 1.1 ** (3 / 24) + 120 / 1.1 ** (5 / 24))


def test_yearly_origins_may_develop_by_the_half_year():
    text = "origin,1,2,3,4,5,6\n2003,10,20,30,36,45,54\n2004,20,40,60,72,,\n2005,30,60,,,,"
    assert_refused(refusals(reserve, text), "row 0", "6", "--development")
    best, _ = reserve(text, development="half-year", curve=0.21, timing="end")
    assert best == pytest.approx((18 + 30) / 1.1 + (18 + 18) / 1.1**2 + 27 / 1.1**3 + 27 / 1.1**4)


def test_a_grid_by_calendar_year_may_have_zeros_before_each_origin():
    text = "origin,2003,2004,2005\n2003,100,200,300\n2004,0,200,400\n2005,0,0,300"
    assert reserve(text, date="2005-12-31")[0] == pytest.approx(200 + 600)


@pytest.mark.parametrize(
    ("date", "words"), [("2006-06-30", "Add the payments"), ("2005-09-30", "later"), ("2004-12-31", "later")]
)
def test_a_triangle_must_end_at_the_reporting_date(date, words):
    assert_refused(refusals(reserve, REGULAR, date=date), "row 3", "1", words)


def test_a_year_may_end_in_any_month():
    september = listed(range(2002, 2006), lambda i, j: f"{2002 + i + j}-09-30")
    financial = listed(["2002/03", "2003/04", "2004/05", "2005/06"], lambda i, j: j)
    assert reserve(september, date="2005-09-30")[0] == pytest.approx(1370)
    assert reserve(financial, date="2006-06-30")[0] == pytest.approx(1370)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (listed(range(2002, 2006), lambda i, j: min(f"{2002 + i + j}-12-31", "2005-09-30")), "no factor"),
        ("origin,development,paid\n2003,2005,300\n2004,2005,200\n2005,2005,100", "no factor"),
        (REGULAR.replace("300,330", ",330"), "no factor"),
        ("origin,1,2\n2004,100,200\n2005,100,200", "fully developed"),
    ],
    ids=["last valued in September", "one diagonal", "a step that no origin shows", "the future filled in"],
)
def test_a_triangle_that_would_give_too_little_is_refused(cells, words):
    assert_refused(refusals(reserve, cells), "row 0", "origin", words)


@pytest.mark.parametrize("form", ["2005{:02}", "{:02}/2005", "2005-{:02}"])
def test_ways_to_write_a_month(form):
    months = [form.format(month) for month in range(7, 11)]
    assert reserve(listed(months, lambda i, j: months[i + j]), date="2005-10-31")[0] == pytest.approx(1370)


def test_claims_that_plainly_still_grow_get_a_tail():
    # The growth halves each year: 40%, 20%, 10%, and so 5%, 2.5% and on.
    halving = "origin,1,2,3,4\n2002,100,140,168,184.8\n2003,100,140,168,\n2004,100,140,,\n2005,100,,,"
    tail = math.prod(1 + 0.05 / 2**year for year in range(60))
    best, notes = reserve(halving, tail=None)
    assert best == pytest.approx(4 * 184.8 * tail - (184.8 + 168 + 140 + 100))
    assert "gets a fitted tail" in notes


def test_a_title_is_heeded(tmp_path):
    (path := tmp_path / "paid.csv").write_text("Incremental claims\norigin,1,2\n2004,100,150\n2005,100,")
    assert reserve(path)[0] == pytest.approx(150)
    path.write_text(f"Incurred claims\n{REGULAR}")
    with pytest.raises(qis.UnreadableError, match="paid claims alone"):
        reserve(path)


def test_a_given_tail_is_paid_in_halving_amounts():
    settled = "origin,1,2\n2004,100,100\n2005,300,"
    halves = sum(0.5**year / 1.1**year for year in range(1, 11)) / (1 - 0.5**10)
    best, notes = reserve(settled, tail=1.05, curve=0.1, timing="end")
    assert best == pytest.approx(5 * halves + 15 * halves / 1.1)
    assert "tail factor of 1.05" in notes


def test_each_segment_may_have_its_own_tail(run, tmp_path):
    both = pd.concat([table(REGULAR).assign(segment=name) for name in ("fire", "liability", "legal")])
    both.to_csv(tmp_path / "paid.csv", index=False)
    command = ("derive", "reserves", tmp_path / "paid.csv", "--simulations", "100", "--format", "csv")
    found = table(run(*command, "--tail", "1,1", "--tail", "Fire=1", "--tail", "legal=1.2").out)
    ultimate = 330 + 660 + 990 + 1320
    expected = [1370, 1370 + 0.1 * ultimate, 1370 + 0.2 * ultimate]
    assert found["best_undiscounted"].tolist()[::2] == pytest.approx(expected)
    assert "It has: fire, liability, legal" in run(*command, "--tail", "motor=1.1").err
    assert "between 0.5 and 3" in run(*command, "--tail", "5%").err


def test_each_currency_has_its_own_triangle_and_curve():
    both = pd.concat([table(REGULAR).assign(currency=name) for name in ("EUR", "USD")])
    options = {"curve": {"EUR": 0.0, "USD": 0.1}, "exchange_rates": {"EUR": 1, "USD": 0.5}, "timing": "end"}
    assert reserve(both, **options)[0] == pytest.approx(1370 + (760 / 1.1 + 490 / 1.1**2 + 120 / 1.1**3) / 2)


@pytest.mark.parametrize(
    ("headings", "options", "words"),
    [
        ("Incurred 1,Incurred 2,Incurred 3,Incurred 4", {}, "paid claims alone"),
        (
            "Cumulative 1,Cumulative 2,Cumulative 3,Cumulative 4",
            {"incremental": True},
            "both incremental and",
        ),
        ("Year 1,Year 2,Year 3,Year 4", {"development": "quarter"}, "in years and in quarters"),
        ("1,2,3,Ultimate", {}, "not development periods"),
    ],
)
def test_headings_are_heeded(headings, options, words):
    with pytest.raises(qis.QisError, match=words):
        reserve(REGULAR.replace("1,2,3,4", headings), **options)


@pytest.mark.parametrize(
    "origins",
    [(2002, 2003, 2004, 2050), (1002, 2003, 2004, 2005), ("2002-03", "2003-04", "2004-05", "2005-06")],
)
def test_origins_that_lie_far_apart_are_refused(origins):
    ((_, column, message),) = refusals(reserve, listed(origins, lambda i, j: j))
    assert (column, message[:28]) == ("origin", "Too many origins are missing")


def test_payments_with_a_minus_sign_are_refused():
    negative = listed(range(2002, 2006), lambda i, j: j).assign(paid=lambda cells: -cells["paid"])
    assert_refused(refusals(reserve, negative), "row 0", "origin", "positive amounts")
