"""Interest rate risk of the assets (Art. 165 to 167), and the durations that the list leaves out."""

import numpy as np
import pandas as pd

from qis_workbook.authoring import counted, listed
from qis_workbook.authoring.deriving import Floats, Inputs, Mask, SpotRates, Target
from qis_workbook.studies.solvency2.deriving.investments.currency import fill_currencies
from qis_workbook.studies.solvency2.deriving.investments.ledger import SPREAD, Class, Ledger
from qis_workbook.studies.solvency2.deriving.rates import shocks

_PREFIX = "market.interest"
_YEARS = np.arange(1, 101)
_SHORT_DEPOSIT = 0.5
_UNTIMED = "Give its duration in years, or its maturity."


def curve_of_return(target: Target) -> dict[int, float]:
    """The spot rates that the base return has."""
    rates = {years: target.base.get(f"term_structure.first.y{years}") for years in _YEARS.tolist()}
    return {years: rate for years, rate in rates.items() if isinstance(rate, float)}


def time_deposits(ledger: Ledger) -> None:
    """The template asks for neither the duration nor the maturity of a deposit of up to a year."""
    portfolio = ledger.portfolio
    is_untimed = portfolio.of("short_deposit") & ledger.among(*SPREAD) & ~portfolio.gives("interest_basis")
    portfolio.remark(is_untimed, "deposits of up to a year are taken to have half a year to run")
    ledger.frame.loc[is_untimed, ["term", "interest_basis"]] = _SHORT_DEPOSIT, "maturity alone"


def spread_durations(ledger: Ledger, wanted: Mask) -> Floats:
    portfolio, frame = ledger.portfolio, ledger.frame
    stated = frame["spread_duration"].fillna(frame["duration"])
    durations, is_blank = stated.to_numpy(copy=True), wanted & stated.isna().to_numpy()
    is_timed = portfolio.gives("interest_basis")
    portfolio.refuse(is_blank & ~is_timed, "duration", f"Its spread risk depends on when it pays. {_UNTIMED}")
    for currency in frame["currency"][is_blank & is_timed].unique():
        marked = is_blank & is_timed & portfolio.says("currency", currency)
        durations[marked] = portfolio.payments(marked, portfolio.curve_for(currency)).durations()
    portfolio.remark(is_blank & is_timed, "no duration is given, so it is that of their payments")
    portfolio.remark(wanted & (durations < 0), "a negative duration counts as 0, or as the law's floor")
    is_floating = wanted & (durations < 1) & (frame["term"] > 2).to_numpy()
    remark = "their durations look like those of floating rates. Give the spread_duration, which is longer"
    portfolio.remark(is_floating & ~portfolio.gives("spread_duration"), remark)
    ledger.record(wanted, duration=durations[wanted])
    return durations


def interest_risk(ledger: Ledger) -> Inputs:
    target, portfolio, frame = ledger.target, ledger.portfolio, ledger.frame
    home, is_timed = portfolio.currency, portfolio.gives("interest_basis")
    if home is None or home not in portfolio.curves:
        wanted = "a curve: give --curve" if home else "the reporting currency and its curve"
        target.note(f"Interest rate risk is not derived. It needs {wanted}.")
        return {}
    is_moved = ledger.among(*SPREAD, Class.MORTGAGE, Class.DEFAULTED) | (
        ledger.among(Class.CEDANT) & is_timed
    )
    portfolio.refuse(
        is_moved & ~is_timed, "duration", f"Its interest risk depends on when it pays. {_UNTIMED}"
    )
    portfolio.settle()
    _say_how(ledger, is_moved)

    inputs, foreign = Inputs(), dict[str, list[float]]()
    for currency in frame["currency"][is_moved].unique():
        marked, curve = is_moved & portfolio.says("currency", currency), portfolio.curve_for(currency)
        payments, (factors, *shocked) = portfolio.payments(marked, curve), _factors(target, curve)
        message = "The cash flows of this asset are worth nothing, or less. Check their signs."
        portfolio.refuse(_placed(marked, payments.worth <= 0), "id", message, "input.unusable")
        portfolio.settle()
        values = payments.by_year(len(_YEARS))
        up, down = (payments.losses(1 - each / factors) for each in shocked)
        ledger.record(marked, interest_up=up, interest_down=down)
        for note in portfolio.curves.get(currency, portfolio.curves[home]).notes(
            float(np.flatnonzero(values).max(initial=0))
        ):
            target.note(note)
        if currency == home:
            flows = enumerate((values / factors).tolist())
            inputs = {f"{_PREFIX}.flows.y{year}.assets": flow for year, flow in flows if flow}
        else:
            foreign[currency] = [values.sum(), values.sum() - up.sum(), values.sum() - down.sum()]
    if others := sorted(foreign.keys() - portfolio.curves.keys()):
        target.note(f"The curve of {home} stands in for {listed(others)}. Give --curve {others[0]}=FILE.")
    target.cleared += [f"{_PREFIX}.timing.assets", *(f"{_PREFIX}.flows.y{n}.assets" for n in (0, *_YEARS))]
    sums = pd.DataFrame(list(foreign.values()), list(foreign), ["assets", "assets_up", "assets_down"], float)
    return inputs | fill_currencies(target, _PREFIX, sums, lambda code: sums["assets"][code] > 0)


def _placed(marked: Mask, among_them: Mask) -> Mask:
    placed = marked.copy()
    placed[marked] = among_them
    return placed


def _say_how(ledger: Ledger, is_moved: Mask) -> None:
    portfolio, bases = ledger.portfolio, ledger.frame["interest_basis"].where(is_moved)
    portfolio.explained["interest_basis"] = bases
    counts = [
        f"{basis} for {counted(n, 'asset')}" for basis, n in bases.value_counts(sort=False).items() if n
    ]
    if counts:
        ledger.target.note(f"Interest rate risk comes from {', '.join(counts)}.")
    is_past = is_moved & (ledger.frame["term"] < 0).to_numpy()
    portfolio.remark(is_past, "they matured before the reporting date. Check that they are still held")
    is_floating = (
        (bases == "coupon and maturity") & (ledger.frame["duration"] < 1) & (ledger.frame["term"] > 2)
    )
    remark = "the coupon is taken as fixed, though the duration is short. Leave a floating one blank"
    portfolio.remark(is_floating.to_numpy(), remark)


def _factors(target: Target, curve: SpotRates) -> list[Floats]:
    """Discount factors for 0 to 100 years: before the shocks, with rates up, and with rates down."""
    years, shocked = _YEARS.astype(float), shocks(target, curve).curves
    return [np.append(1, (1 + each(years)) ** -years) for each in (curve, shocked["up"], shocked["down"])]
