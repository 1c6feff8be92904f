"""The expectations of a small study: what they find, what they let pass, and that spreadsheets agree."""

import pytest

import qis_workbook as qis
from qis_workbook import authoring as a
from tests.support import engines
from tests.support.returns import GENERAL, workbook_of

WHY = "So it goes."
YEARS = [f"y{n}" for n in range(1, 6)]
# The total is 1,000, so that a gap of up to 10 is not material.
SOUND = GENERAL | {
    "book.total": 1000,
    "book.best": 900,
    "book.booked": 1000,
    "book.bonds": 500,
    "book.duration": 4,
    "book.shock": -80,
    **{f"past.premium.{year}": 100 + 10 * n for n, year in enumerate(YEARS)},
    **{f"past.ratio.{year}": 0.9 for year in YEARS},
    **{f"curve.rate.{year}": 0.03 for year in YEARS},
}


@pytest.fixture(scope="module")
def sound():
    study = a.StudyBuilder("usual", "Usual")
    a.general_information(study, study.sheet("General"))
    sheet = study.sheet("Figures")
    book, past, curve = (sheet.table(code, code) for code in ("book", "past", "curve"))
    names = ("total", "best", "booked", "bonds", "shock", "own")
    total, best, booked, bonds, shock, own = (book.input(name, name, a.MONEY) for name in names)
    duration = book.input("duration", "duration", a.YEARS)
    charge = book.derived("charge", "charge", 0.02 * bonds * duration)
    premiums = [past.column("premium", "premium").input(year, year, a.MONEY) for year in YEARS]
    ratios = [past.column("ratio", "ratio").input(year, year, a.RATIO) for year in YEARS]
    rates = [curve.row("rate", "rate").input(year, year, a.RATE) for year in YEARS]
    a.expect_near(study, best, booked, 0.5, 1.5, WHY)
    a.expect_override_near(study, own, charge)
    a.expect_given(study, charge, bonds, WHY, at=duration)
    a.expect_given(study, shock, bonds, WHY)
    a.expect_within(study, shock, None, 0, WHY)
    a.expect_within(study, duration, 0.1, 40, WHY, weight=bonds)
    a.expect_within(study, a.ratio(shock, bonds), -0.9, None, WHY, at=bonds, when=bonds > 10)
    a.expect_within(study, ratios, 0.2, 5, WHY)
    a.expect_series(study, premiums, WHY, anchor=premiums[-1])
    a.expect_series(study, rates, WHY, factor=2, step=0.01, anchor=rates[0])
    rows = sheet.table("list", "list").numbered_rows(4, "")
    a.expect_listed_once(study, [row.input("name", "Name", a.TEXT) for row in rows])
    study.headline(book.result("result", "result", total), "Result", a.Role.TOTAL)
    return qis.read(SOUND, study=study.build())


def blank(*keys):
    return dict.fromkeys(keys)


# changes, the rule, the cell that the finding names, and how its message ends
FOUND = [
    (
        {"book.best": None},
        "yardstick",
        "book.best",
        "Found blank, where 0.5 to 1.5 times 1,000 (book.booked) is usual.",
    ),
    (
        {"book.best": -900},
        "yardstick",
        "book.best",
        "Found -900, where 0.5 to 1.5 times 1,000 (book.booked) is usual.",
    ),
    ({"book.best": 0.015, "book.booked": 15}, "yardstick", "book.best", "times 15 (book.booked) is usual."),
    ({"book.best": None, "book.booked": -15}, "yardstick", "book.best", "times -15 (book.booked) is usual."),
    ({"book.booked": 1}, "yardstick", "book.best", "times 1 (book.booked) is usual."),
    ({"book.own": 0}, "override", "book.own", "Found 0, where 0.5 to 2 times 40 (book.charge) is usual."),
    ({"book.duration": None}, "missing", "book.duration", "The business comes to 500 (book.bonds)."),
    ({"book.shock": None}, "missing", "book.shock", "The business comes to 500 (book.bonds)."),
    ({"book.shock": 11}, "range", "book.shock", "Found 11, where at most 0 is usual."),
    ({"book.shock": -500}, "range", "book.bonds", "Found -100%, where at least -90% is usual."),
    ({"book.duration": 0.004}, "range", "book.duration", "Found 0.004, where 0.1 to 40 is usual."),
    (
        {"past.ratio.y3": -0.9, "past.ratio.y1": None},
        "range",
        "past.ratio.y3",
        "Found -90%, where 20% to 500% is usual.",
    ),
    ({"past.premium.y3": 0.12}, "series", "past.premium.y3", "Found 0.12 next to 110 (past.premium.y2)."),
    ({"past.premium.y1": 1e5}, "series", "past.premium.y1", "Found 100,000 next to 110 (past.premium.y2)."),
    ({"past.premium.y5": -140}, "series", "past.premium.y5", "Found -140 next to 130 (past.premium.y4)."),
    (blank("past.premium.y2"), "series", "past.premium.y2", "Enter 0 if there is nothing."),
    (blank("past.premium.y5"), "series", "past.premium.y5", "Enter 0 if there is nothing."),
    (blank("curve.rate.y1"), "series", "curve.rate.y1", "Enter 0 if there is nothing."),
    ({"curve.rate.y4": 0.00003}, "series", "curve.rate.y4", "Found 0.003% next to 3% (curve.rate.y3)."),
    (
        {"general.currency": "DKK", "general.eur_rate": 7.46},
        "exchange-rate",
        "general.eur_rate",
        "times 0.13 is usual.",
    ),
]
PASSED = {
    "as it is": {},
    "both negative": {"book.best": -900, "book.booked": -1000},
    "an immaterial gap": {"book.best": 9, "book.booked": None, "book.shock": 9},
    "an immaterial yardstick": {"book.best": None, "book.booked": 6},
    "an override near the formula": {"book.own": 25},
    "an override without a formula": {"book.own": 25, "book.bonds": None},
    "immaterial business": {"book.bonds": 10, "book.shock": None, "book.duration": 100},
    "on the limit": {"past.ratio.y1": 0.2, "book.duration": 40},
    "a late start and an early end": blank("past.premium.y1", "past.premium.y2", "curve.rate.y5"),
    "run-off": {"past.premium.y4": 0, "past.premium.y5": 0},
    "no series": blank(*(key for key in SOUND if key.startswith(("past", "curve")))),
    "rates around zero": {f"curve.rate.{year}": (n - 2.5) / 1000 for n, year in enumerate(YEARS)},
    "a usual rate": {"general.currency": "DKK", "general.eur_rate": 0.134},
    "an unlisted currency": {"general.currency": "XAU", "general.eur_rate": 2000},
}


@pytest.mark.parametrize(("changes", "rule", "key", "ending"), FOUND)
def test_a_slip_gives_one_warning_at_its_cell_with_the_figures(sound, changes, rule, key, ending):
    (finding,) = sound.update(changes).validate()
    assert (finding.rule, finding.severity, finding.key) == (f"plausibility.{rule}", "warning", key)
    assert finding.message.endswith(ending)


@pytest.mark.parametrize("name", PASSED)
def test_a_sound_return_gives_none(sound, name):
    assert sound.update(PASSED[name]).validate() == []


def test_a_name_is_listed_twice_however_it_is_spelled(sound):
    names = ["Alpha Re AG", "Alpha Re AG 2", None, "alpha  Re, A.G."]
    (finding,) = sound.update({f"list.r{n}.name": name for n, name in enumerate(names, 1)}).validate()
    assert (finding.rule, finding.key) == ("consistency.listed-twice", "list.r4.name")


@pytest.mark.slow
def test_spreadsheets_reach_the_same_outcomes(sound, tmp_path):
    everything = {key: value for changes, *_ in reversed(FOUND) for key, value in changes.items()}
    trials = [
        {},
        everything,
        {"past.premium.y3": 0.12, "curve.rate.y4": 0.00003},
        PASSED["no series"],
        PASSED["a late start and an early end"],
    ]
    books = {str(n): workbook_of(sound.update(changes)) for n, changes in enumerate(trials)}
    saved = engines.saved_by_libreoffice({n: engines.with_planted_results(books[n]) for n in books}, tmp_path)
    for name, data in books.items():
        ours = engines.stored_results(data)
        assert engines.disagreements(ours, engines.stored_results(saved[name]), 1) == []
        assert engines.disagreements(ours, engines.formualizer_results(data), 1) == []
        assert engines.disagreements(ours, engines.gnumeric_results(data, tmp_path), 1) == []


@pytest.mark.parametrize("names", [("Bankhaus 1a", "Aankhaus 1z"), ("Fund Aberf", "Fund Qbera")])
def test_names_whose_differences_could_cancel_in_a_digest_are_two(sound, names):
    assert sound.update({f"list.r{n}.name": name for n, name in enumerate(names, 1)}).validate() == []
