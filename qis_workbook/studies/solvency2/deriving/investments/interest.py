"""Interest rate risk of the assets (Art. 165 to 167), and the durations that the list leaves out."""

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask, Payments, SpotRates, Target
from qis_workbook.studies.solvency2.deriving.investments.currency import fill_currencies
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.ledger import SPREAD, Class, Ledger

_PREFIX = "market.interest"
_YEARS = np.arange(1, 101)
_SHORT_DEPOSIT = 0.5
_UNTIMED = "Give its duration in years, or its coupon and maturity."
_BY_MATURITY = ("coupon and maturity", "maturity alone")


def curve_of_return(target: Target) -> dict[int, float]:
    """The spot rates that the base return has."""
    rates = {years: target.base.get(f"term_structure.first.y{years}") for years in _YEARS.tolist()}
    return {years: rate for years, rate in rates.items() if isinstance(rate, float)}


def spread_durations(ledger: Ledger, wanted: Mask) -> Floats:
    portfolio, frame = ledger.portfolio, ledger.frame
    _time_deposits(ledger)
    stated, terms = frame["spread_duration"].fillna(frame["duration"]), frame["term"].to_numpy()
    durations, is_timed = stated.to_numpy(copy=True), portfolio.gives("interest_basis")
    if (wanted & portfolio.gives("maturity") & np.isnan(terms)).any():
        ledger.target.refuse("Maturity dates need the reporting date. Give --base or --date.")
    is_blank = wanted & np.isnan(durations)
    portfolio.refuse(is_blank & ~is_timed, "duration", f"Its spread risk depends on when it pays. {_UNTIMED}")
    is_past = ledger.among(*SPREAD) & (terms < 0) & portfolio.says("interest_basis", *_BY_MATURITY)
    message = "It matured before the reporting date. Correct the date, or give its duration."
    portfolio.refuse(is_past & ~portfolio.gives("duration"), "maturity", message, "input.unusable")

    # A bond with fixed coupons and a duration of at most 1 has less than a quarter of a year more to run.
    is_floating = wanted & (durations <= 1) & (terms > np.maximum(durations + 0.25, 1))
    is_floating &= ~portfolio.gives("spread_duration")
    is_floating &= ~ledger.otherwise(
        is_floating,
        "A duration of at most 1 with a later maturity is that of a floating rate, so spread risk takes the "
        "duration of a fixed bond of that maturity (Art. 176(2)).",
        "Give the spread_duration.",
    )
    for currency in frame["currency"][is_blank | is_floating].unique():
        is_its, curve = portfolio.says("currency", currency), portfolio.curve_for(currency)
        if (marked := is_its & is_blank & is_timed).any():
            durations[marked] = portfolio.payments(marked, curve).durations()
        durations[is_its & is_floating] = _at_forward_rates(terms[is_its & is_floating], curve)
    ledger.record(wanted, duration=durations[wanted])
    return durations


def _time_deposits(ledger: Ledger) -> None:
    """The template asks for neither the duration nor the maturity of a deposit of up to a year."""
    portfolio = ledger.portfolio
    is_untimed = portfolio.of("short_deposit") & ledger.among(*SPREAD) & ~portfolio.gives("interest_basis")
    is_untimed &= ~portfolio.gives("maturity")
    portfolio.assume(is_untimed, "Deposits of up to a year have half a year to run.", "Give their maturity.")
    portfolio.put(is_untimed, "term", _SHORT_DEPOSIT)
    portfolio.put(is_untimed, "interest_basis", "maturity alone")


def _at_forward_rates(terms: Floats, curve: SpotRates) -> Floats:
    """The modified durations of bonds at par whose yearly coupons are the forward rates."""
    rates = curve(_YEARS.astype(float))
    factors, weights = (1 + rates) ** -_YEARS, _YEARS / (1 + rates)
    return np.interp(terms, _YEARS, np.cumsum(-np.diff(factors, prepend=1) * weights) + factors * weights)


def interest_risk(ledger: Ledger, hedges: Hedges) -> Inputs:
    target, portfolio, frame = ledger.target, ledger.portfolio, ledger.frame
    if portfolio.currency not in portfolio.curves:
        target.note("Interest rate risk is not derived. It needs a curve: give --curve.")
        return {}
    inputs, foreign, is_moved = Inputs(), dict[str, list[float]](), _moved_by_rates(ledger)
    for currency in frame["currency"][is_moved].unique():
        marked, curve = is_moved & portfolio.says("currency", currency), portfolio.curve_for(currency)
        payments, (factors, *shocked) = _payments(ledger, marked, curve), _factors(ledger, curve)
        values = payments.by_year(len(_YEARS))
        up, down = (payments.losses(1 - each / factors) for each in shocked)
        ledger.record(marked, interest_up=up, interest_down=down)
        for note in portfolio.curves[currency].notes(float(np.flatnonzero(values).max(initial=0))):
            target.note(note)
        if currency == portfolio.currency:
            flows = enumerate((values / factors).tolist())
            inputs = {f"{_PREFIX}.flows.y{year}.assets": flow for year, flow in flows if flow}
        else:
            foreign[currency] = [values.sum(), values.sum() - up.sum(), values.sum() - down.sum()]
    portfolio.explained["interest_basis"] = frame["interest_basis"].where(is_moved)
    target.cleared += [f"{_PREFIX}.timing.assets", *(f"{_PREFIX}.flows.y{n}.assets" for n in (0, *_YEARS))]
    sums = pd.DataFrame(list(foreign.values()), list(foreign), ["assets", "assets_up", "assets_down"], float)
    sums = hedges.beside(_PREFIX, sums)
    after = (sums[f"assets_{way}"] + sums[f"derivatives_{way}"].fillna(0) for way in ("up", "down"))
    loses = dict(zip(sums.index, zip(*(each < sums["assets"] for each in after), strict=True), strict=True))
    return inputs | fill_currencies(hedges, _PREFIX, sums, loses.get)


def _moved_by_rates(ledger: Ledger) -> Mask:
    """Neither a longer nor a shorter asset is the prudent one, since that depends on the liabilities."""
    portfolio, frame, is_timed = ledger.portfolio, ledger.frame, ledger.portfolio.gives("interest_basis")
    is_moved = ledger.among(*SPREAD, Class.MORTGAGE, Class.DEFAULTED) | (
        ledger.among(Class.CEDANT) & is_timed
    )
    portfolio.refuse(
        is_moved & ~is_timed, "duration", f"Its interest risk depends on when it pays. {_UNTIMED}"
    )
    is_vague = is_moved & portfolio.says("interest_basis", "maturity alone") & (frame["term"] > 1).to_numpy()
    portfolio.refuse(
        is_vague, "duration", "Its interest risk needs its duration, or its fixed coupon: 0% if none."
    )
    for currency in frame["currency"][is_moved & ~portfolio.says("currency", *portfolio.curves)].unique():
        marked = is_moved & portfolio.says("currency", currency)
        message = f"There is no curve for {currency}. Give --curve {currency}=FILE, or EIOPA's workbook."
        portfolio.refuse(marked & (marked.cumsum() == 1), "currency", message)
    portfolio.settle()
    is_unused = ~is_moved & portfolio.says("interest_basis", "cash flows")
    portfolio.remark(is_unused, "their cash flows are not used, since they are not stressed as debts")
    is_inverse = is_moved & portfolio.says("interest_basis", "duration") & (frame["duration"] < 0).to_numpy()
    portfolio.assume(is_inverse, "A negative duration counts as 0 for interest risk.", "Give the cash flows.")
    return is_moved


def _payments(ledger: Ledger, marked: Mask, curve: SpotRates) -> Payments:
    """A stated duration overrules coupons that do not fit it, as those of a callable or a floating bond."""
    portfolio, frame, is_faulty = ledger.portfolio, ledger.frame, marked.copy()
    payments = portfolio.payments(marked, curve)
    is_faulty[marked] = payments.worth <= 0
    message = "The cash flows of this asset are worth nothing, or less. Check their signs."
    portfolio.refuse(is_faulty, "id", message, "input.unusable")
    portfolio.settle()
    is_off = marked & portfolio.says("interest_basis", "coupon and maturity") & portfolio.gives("duration")
    if is_off.any():
        stated = frame["duration"].to_numpy()[marked]
        is_off[marked] &= ~np.isclose(payments.durations(), stated, rtol=0.1, atol=0.1)
    if not is_off.any():
        return payments
    portfolio.remark(is_off, "their coupons until maturity do not fit the stated duration, which is used")
    portfolio.put(is_off, "interest_basis", "duration")
    return portfolio.payments(marked, curve)


def _factors(ledger: Ledger, curve: SpotRates) -> list[Floats]:
    """Discount factors for 0 to 100 years: before the shocks, with rates up, and with rates down."""
    years, shocked = _YEARS.astype(float), ledger.shocked(curve)
    return [np.append(1, (1 + each(years)) ** -years) for each in (curve, shocked["up"], shocked["down"])]
