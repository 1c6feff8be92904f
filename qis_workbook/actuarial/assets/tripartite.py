"""A fund's holdings from FinDatEx's Tripartite Template (TPT), versions 5 to 7.

Its fields keep their numbers from one version to the next, while their titles change.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import cic, columns, places
from qis_workbook.actuarial.assets.contracts import risk_of
from qis_workbook.actuarial.assets.derivatives import CURRENCY, PRICE, RATES
from qis_workbook.actuarial.assets.payments import years_until
from qis_workbook.actuarial.tables.categories import filled, recoded
from qis_workbook.actuarial.tables.columns import optional
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.model.types import DATE, NUMBER, TEXT
from qis_workbook.reader.tables.typed import Column, Layout

_AS_IN_THE_LIST = {
    "cic": 12,
    "id": 14,
    "name": 17,
    "currency": 21,
    "maturity": 39,
    "counterparty": 46,
    "counterparty_code": 47,
    "group": 49,
    "group_code": 50,
    "country": 52,
    "sector": 54,
    "step": 59,
    "underlying": 67,
    "underlying_id": 68,
    "underlying_issuer": 80,
    "underlying_step": 89,
    "new_sector": 148,
}
_NUMBERS = {
    "net_assets": 5,
    "valuation": 24,
    "weight": 26,
    "exposure": 28,
    "exposure_weight": 30,
    "second_weight": 31,
    "coupon": 33,
    "frequency": 38,
    "duration": 90,
    "spread_duration": 92,
    "delta": 93,
}
_TEXTS = {
    "fund_currency": 4,
    "zone": 13,
    "legs_of": 16,
    "rate_type": 32,
    "securitisation": 56,
    "guaranteed": 57,
    "hedging": 65,
    "second_currency": 71,
}
_OWN = [
    Column("fund", TEXT, number=1),
    Column("valued_on", DATE, False, number=6),
    Column("underlying_maturity", DATE, False, number=77),
    *(Column(name, NUMBER, False, number=number) for name, number in _NUMBERS.items()),
    *(replace(optional(name), number=number) for name, number in _TEXTS.items()),
]
LAYOUT = Layout(
    [
        *_OWN,
        *(
            replace(each, required=each.name == "cic", knows=None, number=_AS_IN_THE_LIST.get(each.name, 0))
            for each in columns.ASSETS.positions.columns
            if each.name not in _NUMBERS
        ),
    ]
)
UNUSED = tuple("123456789")
"""Of its many fields, most are for other returns."""

_SECURITISATIONS = {"b": "senior STS", "c": "non-senior STS", "d": "resecuritisation", "i": "guaranteed STS"}
_HIGHEST_COUPON = 0.2
_USUAL_PREMIUM = 0.01
_STALE_DAYS = 7


def translate(rows: Rows, today: date | None) -> None:
    """Leave the frame as that of any table of holdings by weight. Its amounts are shares of the fund."""
    frame = rows.frame
    _weigh(rows)
    if today and (is_stale := (frame["valued_on"] - pd.Timestamp(today)).dt.days.abs() > _STALE_DAYS).any():
        what = f"Holdings of {frame['valued_on'][is_stale].iloc[0]:%Y-%m-%d} stand for those of {today}."
        rows.assume(what, "Ask the fund's manager for the template of the reporting date.")
    if not rows.has("step"):
        rows.assume("The fund's debts are unrated.", "Ask its manager for field 59, the credit quality step.")
    rows.require(frame["currency"].isna(), "currency", "Give the currency of quotation, in field 21.")
    # An unknown country gets no relief, so what managers write in place of one need not stop a closing.
    frame["country"] = recoded(frame["country"], places.country_of)
    codes = recoded(frame["cic"], lambda text: cic.tidy_code(text) or "").astype(object)
    kinds = codes.map(lambda code: code and cic.kind_of_code(code))
    _time(rows, codes)
    is_listed = _words(frame["zone"]).isin(["1", "2"]) & (kinds == "equity") & (codes.str[:2] == "XV")
    treatments = _words(frame["securitisation"]).map(_SECURITISATIONS).where(kinds == "securitisation")
    treatments = treatments.astype(object).mask(is_listed, "type 1 equity")
    said = frame["treatment"].astype(object)  # in a column that the firm has added
    frame["treatment"] = said.where(said.notna(), treatments).astype("category")
    frame["rgla"] = filled(frame["rgla"], (kinds == "regional") & (_words(frame["guaranteed"]) == "y"), "yes")
    if (is_derivative := kinds == "derivative").any():
        terms = _terms(rows, frame[is_derivative], codes[is_derivative], today)
        for name, cells in terms.items():
            if frame[name].dtype == "category":
                frame[name] = frame[name].astype(object).mask(is_derivative, cells).astype("category")
            else:
                frame[name] = frame[name].mask(is_derivative, cells)
    kept = {"fund", "weight", *(each.name for each in columns.ASSETS.positions.columns)}
    rows.frame = frame.drop(columns=[each.name for each in _OWN if each.name not in kept])


def _words(cells: "pd.Series[str]") -> "pd.Series[str]":
    return recoded(cells, str.lower).astype(object)


def _weigh(rows: Rows) -> None:
    """Field 26 may be rounded to a few digits, so the amounts come first."""
    frame = rows.frame
    whole = frame["net_assets"].where(frame["net_assets"] > 0)
    totals = frame["weight"].groupby(frame["fund"]).transform("sum")
    percent = np.where(totals > 50, 100, 1)
    by_amount = frame["valuation"] / whole
    # Some give the net assets of a share class, beside the amounts of the whole portfolio.
    is_fitting = (by_amount.groupby(frame["fund"]).transform("sum") - totals / percent).abs() < 0.01
    whole = whole.where(is_fitting | frame["weight"].isna())
    frame["weight"] = (frame["valuation"] / whole).fillna(frame["weight"] / percent)
    frame["exposure"] = (frame["exposure"] / whole).fillna(frame["exposure_weight"] / percent)
    frame["second_weight"] /= percent
    rows.require(frame["weight"].isna(), "weight", "Give field 26, the weight; or fields 24 and 5.")
    rows.settle()


def _time(rows: Rows, codes: "pd.Series[str]") -> None:
    frame = rows.frame
    coupons, is_floating = frame["coupon"], _words(frame["rate_type"]).str.startswith("float")
    # The standard has 1.5 for 1.5%, yet some write 0.015.
    frame["coupon"] = coupons / 100 if coupons.abs().max() > _HIGHEST_COUPON else coupons
    frame["frequency"] = frame["frequency"].clip(0, 12)
    frame["spread_duration"] = frame["spread_duration"].where(frame["spread_duration"] > 0)
    frame["duration"] = frame["duration"].mask(is_floating & frame["duration"].isna(), 0)
    is_sundry = codes.str.endswith("79") & frame["duration"].isna() & frame["maturity"].isna()
    if is_sundry.any():
        what = "Lines of CIC 79 without a date, such as open trades, are deposits that are due at once."
        rows.assume(what, "Give their duration in field 90.", rows.places(is_sundry))
    frame["duration"] = frame["duration"].mask(is_sundry, 0)
    premiums = frame["coupon"].where(codes.str.endswith("F1"))
    frame["fixed_rate"] = premiums.mask(premiums > _HIGHEST_COUPON, premiums / 100)  # in basis points
    frame["coupon"] = frame["coupon"].where(frame["duration"].isna())


def _terms(rows: Rows, lines: pd.DataFrame, codes: "pd.Series[str]", today: date | None) -> pd.DataFrame:
    """From each one's signed exposure, which is the holding of its underlying that moves as it does."""
    exposure, hedging = lines["exposure"], _words(lines["hedging"])
    risks, is_option = codes.map(risk_of), codes.str[-2].isin(["B", "C"])
    # A sold option may come to lose as much as all of its underlying, and gains no more than its premium.
    is_written = is_option & (lines["weight"] < 0)
    exposure = exposure.mask(
        is_written & (exposure != 0), exposure / lines["delta"].abs().where(lambda d: d > 0)
    )
    # Where a leg of a forward stands at its whole value, that has the sign, whatever the exposure says.
    is_whole = (risks == CURRENCY) & ~is_option & (lines["weight"].abs() > exposure.abs() / 2)
    exposure = exposure.mask(is_whole, lines["weight"])
    message = "A derivative needs its exposure, in field 30; and a sold option its delta, in field 93."
    rows.refuse(exposure.isna(), "exposure_weight", message, "input.required")
    rows.settle()

    ends = lines["underlying_maturity"].where(codes.str.endswith("A2"), lines["maturity"])
    years = pd.Series(years_until(ends, today) if today else np.nan, lines.index).clip(lower=0)
    is_fixed = codes.str.endswith("D1") & (_words(lines["rate_type"]) == "fixed")
    durations = lines["duration"].fillna(years.where(codes.str.endswith("A2") | is_fixed))
    underlying = recoded(lines["underlying"], lambda text: cic.tidy_code(text) or "").astype(object)
    is_public = underlying.str.fullmatch(r"(..)?[17]\d|")
    is_swap = codes.str.endswith("F1") & lines["maturity"].notna()
    models = pd.Series(
        np.select(
            [risks == PRICE, risks == CURRENCY, (risks == RATES) & durations.notna() & is_public, is_swap],
            ["A1", "E2", "A2", "F1"],
            "",
        ),
        lines.index,
    )
    if (is_unknown := models == "").any():
        what = (
            "A fund's derivative that cannot be valued is type 2 equity, with all its exposure (Art. 168(3))."
        )
        remedy = "Ask its manager for its kind, its maturity and its duration, in fields 12, 39 and 90."
        rows.assume(what, remedy, rows.places(is_unknown.reindex(rows.frame.index, fill_value=False)))
    exposure = exposure.mask(is_unknown, np.maximum(exposure.abs(), lines["weight"].abs()))
    # To buy protection is to be short of the credit.
    is_short = ((exposure < 0) | ((models == "A2") & (durations < 0))) != (models == "F1")
    is_hedge = hedging.isin(["y", "n"]) & ~is_written & ~is_unknown
    legs = _legs(lines, models)
    return pd.DataFrame(
        {
            "valued_as": models.mask(is_unknown, "A1"),
            "notional": exposure.abs(),
            "position": np.where(is_short, "sold", "bought"),
            "duration": durations.abs(),
            "fixed_rate": lines["fixed_rate"].fillna(_USUAL_PREMIUM),
            "underlying": underlying.mask(is_unknown, "type 2 equity"),
            "underlying_step": lines["underlying_step"].astype(object).fillna("9"),
            "qualifying": np.where(is_hedge, "yes", "no"),
            "rolled": np.where(hedging == "y", "yes", "no"),
            "term": lines["term"].mask(lines["maturity"].isna(), 0),
            "netting_set": legs,
            **_sides(lines, exposure, models == "E2", legs),
        }
    )


def _legs(lines: pd.DataFrame, models: "pd.Series[str]") -> "pd.Series[str]":
    """A name that the legs of one contract share: field 16, or else the kind, the maturity and the issuer."""
    alike = models + lines["maturity"].astype(str).fillna("") + _words(lines["counterparty"])
    grouped = _words(lines["legs_of"])
    names = grouped.where(grouped != "", alike.where(models.isin(["E2", "A2"])))
    return lines["fund"].astype(object) + " " + names.astype(object)


def _sides(
    lines: pd.DataFrame, exposure: "pd.Series[float]", is_exchange: "pd.Series[bool]", legs: "pd.Series[str]"
) -> dict[str, "pd.Series[str] | pd.Series[float]"]:
    """A forward has a line for each leg; or just one, and the other is field 31 or the fund's currency."""
    own, second, usual = (
        recoded(lines[name], lambda text: places.currency_of(text.upper()) or "").astype(object)
        for name in ("currency", "second_currency", "fund_currency")
    )
    groups = legs.fillna("")
    net, gross = (each.groupby(groups).transform("sum") for each in (exposure, exposure.abs()))
    is_alone = (own.groupby(groups).transform("nunique") == 1) | (net.abs() > gross / 4)
    other = second.where((second != "") & (second != own), usual.where(usual != "", own))
    has_other = is_alone & (other != own)
    amounts = lines["second_weight"].abs().where(lambda each: each > 0).where(has_other, 0)
    other, is_bought = other.where(has_other, own), exposure > 0
    return {
        "bought_currency": own.where(is_bought, other).where(is_exchange),
        "bought": exposure.abs().where(is_bought, amounts).where(is_exchange),
        "sold_currency": other.where(is_bought, own).where(is_exchange),
        "sold": amounts.where(is_bought, exposure.abs()).where(is_exchange),
    }
