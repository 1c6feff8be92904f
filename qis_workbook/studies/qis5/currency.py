"""Currency risk (SCR.5.8)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    BLANK,
    CURRENCY,
    MONEY,
    SHARE,
    Cell,
    Expr,
    Line,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    equals,
    expect_listed_once,
    first_given,
    given,
    loss,
    minimum,
    one_of,
    where,
)
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.qis5.charges import RECALLED, SCENARIO_NOTE, Charge, net_loss
from qis_workbook.studies.qis5.rules.within_sheets import check_opposite_scenarios

FOREIGN = Rule(
    "consistency.foreign-currency",
    Severity.ERROR,
    "The reporting currency bears no currency risk. Take it off the list.",
)

_MOST_CURRENCIES = 20
_PEGS = {"euro": ("EUR", "EEK", "LTL"), "dkk": ("DKK",), "lvl": ("LVL",)}
_PAIRS = {
    "dkk": "DKK against EUR, EEK or LTL",
    "lvl": "LVL against EUR, EEK or LTL",
    "dkk_lvl": "LVL against DKK",
    "euro": "EUR, EEK and LTL among themselves",
}
_SHOCK = SHARE.shown_to(2)


def currency_risk(study: StudyBuilder, sheet: Sheet, p: Parameters, reporting: Cell) -> Charge:
    note = f"{SCENARIO_NOTE} While a ΔNAV is blank, shock × position stands in."
    table = sheet.table("market.currency", "Currency risk", ref="SCR.5.8", note=note)
    pegged = _pegged_shocks(sheet, p, reporting)
    advice = "Add up the smallest long positions in one row and the smallest short ones in another."
    for row in table.numbered_rows(_MOST_CURRENCIES, advice):
        currency = row.input("currency", "Foreign currency", CURRENCY)
        exposure = row.input("exposure", "Assets less liabilities", MONEY)
        shock = where(given(currency) | given(exposure), _by_peg(currency, pegged, p), BLANK)
        _position(study, row, row.derived("shock", "Shock", shock, _SHOCK) * exposure)
        up, down = row["nav_change_up"], row["nav_change_down"]
        study.require(currency, because=(exposure, up, down))
        check_has_amount(study, exposure, up, down, described_by=[currency])
        check_opposite_scenarios(study, up, down, given(exposure))
        study.check(FOREIGN, ~equals(currency, reporting), at=currency, when=given(currency))
    expect_listed_once(study, table.down("currency"))
    last = table.total_row("loss", "net_loss")
    return Charge(last["loss"], last["net_loss"])


def _position(study: StudyBuilder, row: Line, gain_on_rise: Expr) -> None:
    up = row.input("nav_change_up", "ΔNAV if it rises", MONEY)
    down = row.input("nav_change_down", "ΔNAV if it falls", MONEY)
    net_change = row.input("net_nav_change", "Net ΔNAV, the worse way", MONEY)
    worse = minimum(first_given(up, otherwise=gain_on_rise), first_given(down, otherwise=-gain_on_rise))
    net_loss(study, row, net_change, row.derived("loss", "Loss", loss(worse), status=RECALLED))


def _by_peg(currency: Cell, shocks: Mapping[str, Expr], p: Parameters) -> Expr:
    shock: Expr = p["market.currency.shock"]
    for peg, codes in _PEGS.items():
        shock = where(one_of(currency, *codes), shocks[peg], shock)
    return shock


def _pegged_shocks(sheet: Sheet, p: Parameters, reporting: Cell) -> dict[str, Cell]:
    table = sheet.table(
        "market.currency.pegged", "ERM II: shock against the reporting currency", status=RECALLED
    )
    reduced = p.series("market.currency.reduced_shock", _PAIRS)
    # Each currency against itself is not a foreign position, and takes the shock of the euro's peers.
    against = {
        "euro": {"euro": "euro", "dkk": "dkk", "lvl": "lvl"},
        "dkk": {"euro": "dkk", "dkk": "euro", "lvl": "dkk_lvl"},
        "lvl": {"euro": "lvl", "dkk": "dkk_lvl", "lvl": "euro"},
    }
    return {
        peg: table.derived(
            peg,
            ", ".join(_PEGS[peg]),
            _by_peg(reporting, {other: reduced[pair] for other, pair in pairs.items()}, p),
            _SHOCK,
        )
        for peg, pairs in against.items()
    }
