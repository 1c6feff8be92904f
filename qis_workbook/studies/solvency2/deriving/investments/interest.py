"""Interest rate risk of the assets (Art. 165 to 167), and the durations that the list leaves out."""

import numpy as np

from qis_workbook.authoring.deriving import Floats, Inputs, Mask, Payments, SpotRates, Target
from qis_workbook.studies.solvency2.deriving.investments.currency import fill_currencies
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges, Sums
from qis_workbook.studies.solvency2.deriving.investments.ledger import SPREAD, Class, Ledger, first_of

_PREFIX = "market.interest"
_YEARS = np.arange(1, 101)
_FOREIGN = ("assets", "assets_up", "assets_down")
_SHORT_DEPOSIT, _FEW_DEPOSITS = 0.5, 0.2
"""To be half a year off, under a shock of 2 points, then costs at most 0.2% of the list."""
_UNTIMED = "Give its duration in years, or its coupon and maturity."
_BY_MATURITY = ("coupon and maturity", "maturity alone")


def curve_of_return(target: Target) -> dict[int, float]:
    """The spot rates that the base return has."""
    rates = {years: target.base.get(f"term_structure.first.y{years}") for years in _YEARS.tolist()}
    return {years: rate for years, rate in rates.items() if isinstance(rate, float)}


def record_spread_durations(ledger: Ledger, wanted: Mask) -> None:
    portfolio = ledger.portfolio
    _time_deposits(ledger)
    stated, terms = portfolio.numbers("spread_duration"), portfolio.numbers("term")
    durations = np.where(np.isnan(stated), portfolio.numbers("duration"), stated)
    is_timed = portfolio.gives("interest_basis")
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
    for currency, is_its in portfolio.currencies(is_blank | is_floating):
        curve = portfolio.curve_for(currency)
        if (marked := is_its & is_blank & is_timed).any():
            durations[marked] = portfolio.payments(marked, curve).durations()
        durations[is_its & is_floating] = _at_forward_rates(terms[is_its & is_floating], curve)
    ledger.record(wanted, duration=durations[wanted])


def _time_deposits(ledger: Ledger) -> None:
    """The template asks for neither the duration nor the maturity of a deposit of up to a year."""
    portfolio = ledger.portfolio
    is_untimed = portfolio.of("short_deposit") & ledger.among(*SPREAD) & ~portfolio.gives("interest_basis")
    is_untimed &= ~portfolio.gives("maturity")
    if is_untimed.any() and ledger.values[is_untimed].sum() > _FEW_DEPOSITS * np.abs(ledger.values).sum():
        message = "Undated deposits are over a fifth of the list, so their term matters. Give it."
        portfolio.refuse(is_untimed, "maturity", message)
    portfolio.assume(is_untimed, "Deposits of up to a year have half a year to run.", "Give their maturity.")
    portfolio.put(is_untimed, "term", _SHORT_DEPOSIT)
    portfolio.put(is_untimed, "interest_basis", "maturity alone")


def _at_forward_rates(terms: Floats, curve: SpotRates) -> Floats:
    """The modified durations of bonds at par whose yearly coupons are the forward rates."""
    rates = curve(_YEARS.astype(float))
    factors, weights = (1 + rates) ** -_YEARS, _YEARS / (1 + rates)
    return np.interp(terms, _YEARS, np.cumsum(-np.diff(factors, prepend=1) * weights) + factors * weights)


def interest_risk(ledger: Ledger, hedges: Hedges) -> Inputs:
    target, portfolio = ledger.target, ledger.portfolio
    if portfolio.currency not in portfolio.curves:
        target.note("Interest rate risk is not derived. It needs a curve: give --curve.")
        return {}
    inputs, foreign, is_moved = Inputs(), Sums(), _moved_by_rates(ledger)
    for currency, marked in portfolio.currencies(is_moved):
        curve = portfolio.curve_for(currency)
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
            after = (float(values.sum() - loss) for loss in (0, up.sum(), down.sum()))
            foreign[currency] = dict(zip(_FOREIGN, after, strict=True))
    ledger.is_moved_by_rates = is_moved
    target.cleared += [
        f"{_PREFIX}.timing.assets",
        *(f"{_PREFIX}.flows.y{n}.assets" for n in range(len(_YEARS) + 1)),
    ]
    sums = hedges.beside(_PREFIX, foreign, *_FOREIGN)

    def loses(code: str) -> tuple[bool, ...]:
        own = sums[code]
        return tuple(
            own[f"assets_{way}"] + own.get(f"derivatives_{way}", 0) < own["assets"] for way in ("up", "down")
        )

    return inputs | fill_currencies(hedges, _PREFIX, sums, _FOREIGN, loses)


def _moved_by_rates(ledger: Ledger) -> Mask:
    """Neither a longer nor a shorter asset is the prudent one, since that depends on the liabilities."""
    portfolio, is_timed = ledger.portfolio, ledger.portfolio.gives("interest_basis")
    is_moved = ledger.among(*SPREAD, Class.MORTGAGE, Class.DEFAULTED) | (
        ledger.among(Class.CEDANT) & is_timed
    )
    portfolio.refuse(
        is_moved & ~is_timed, "duration", f"Its interest risk depends on when it pays. {_UNTIMED}"
    )
    is_vague = is_moved & portfolio.says("interest_basis", "maturity alone") & (portfolio.numbers("term") > 1)
    portfolio.refuse(
        is_vague, "duration", "Its interest risk needs its duration, or its fixed coupon: 0% if none."
    )
    for currency, marked in portfolio.currencies(is_moved & ~portfolio.says("currency", *portfolio.curves)):
        message = f"There is no curve for {currency}. Give --curve {currency}=FILE, or EIOPA's workbook."
        portfolio.refuse(first_of(marked), "currency", message)
    portfolio.settle()
    is_unused = ~is_moved & portfolio.says("interest_basis", "cash flows")
    portfolio.remark(is_unused, "their cash flows are not used, since they are not stressed as debts")
    is_inverse = is_moved & portfolio.says("interest_basis", "duration") & (portfolio.numbers("duration") < 0)
    message = "No single payment has a negative duration. Give its cash flows, by --cash-flows."
    portfolio.refuse(is_inverse, "duration", message, "input.unusable")
    portfolio.settle()
    return is_moved


def _payments(ledger: Ledger, marked: Mask, curve: SpotRates) -> Payments:
    """A stated duration overrules coupons that do not fit it, as those of a callable or a floating bond."""
    portfolio, is_faulty = ledger.portfolio, marked.copy()
    payments = portfolio.payments(marked, curve)
    is_faulty[marked] = payments.worth <= 0
    message = "The cash flows of this asset are worth nothing, or less. Check their signs."
    portfolio.refuse(is_faulty, "id", message, "input.unusable")
    portfolio.settle()
    is_off = marked & portfolio.says("interest_basis", "coupon and maturity") & portfolio.gives("duration")
    if is_off.any():
        stated = portfolio.numbers("duration")[marked]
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
