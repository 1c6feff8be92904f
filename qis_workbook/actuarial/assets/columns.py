"""The columns of a list of assets or derivatives: by the codes and titles of its template, or plainly."""

import re
from dataclasses import replace
from typing import NamedTuple

from qis_workbook.actuarial.credit import exposures
from qis_workbook.actuarial.tables.columns import optional
from qis_workbook.model.types import AMOUNT, DATE, MONEY, NUMBER, RATE, RATIO, TEXT, YEARS
from qis_workbook.reader.tables.typed import Column, Layout

_PLAIN = {column.name: column for column in exposures.LAYOUT.columns}
_SHARED = ("rating_2", "rating_3", "sp", "moodys", "fitch", "dbrs", "am_best", "reinsurer", "eea")
_OF_CONTRACTS = ("collateral", "risk_mitigation", "pledged", "solvency_ratio", "meets_mcr", "netting_set")


class Template(NamedTuple):
    """A list that is one flat table, or two that are joined on the code of each item."""

    name: str
    value: tuple[str, str]
    """The code and the title under which a value is in the reporting currency."""
    positions: Layout
    """The whole list, or the first of the two."""
    details: Layout
    unused: tuple[str, ...]
    """How the headings start of those columns that no charge depends on."""


def _coded(column: Column, code: str, *titles: str, template: str = "S.06.02") -> Column:
    """A heading is the code, a title, or both. Where they stand in two rows, the second passes as empty."""
    forms = ("{title}", "{code} {title}", "{code}: {title}", "{title} {code}", "{title} ({code})")
    tables = (f"{template}{table}{mark}{code}" for table in (".01.01", ".01.02", ".01", "") for mark in ".,")
    aliases = (code, *tables, *(form.format(code=code, title=title) for title in titles for form in forms))

    def without_heading(text: str) -> object:
        is_heading = text.strip() in (code, *titles)
        return (0.0 if column.required else "") if is_heading else text

    translate = None if column.type.is_textual else without_heading
    return replace(column, aliases=(*column.aliases, *aliases), translate=translate)


ID = _coded(
    Column("id", TEXT, False, ("asset id", "isin", "security id", "asset code"), names_row=True),
    "C0040",
    "Asset ID Code and Type of code",
    "Asset ID Code",
)
VALUE = _coded(_PLAIN["value"], "C0170", "Total Solvency II amount", "Total SII amount", "Solvency II value")
CIC = _coded(optional("cic"), "C0290", "CIC", "CIC code")
_OF_POSITIONS = [
    _coded(
        optional("linked", TEXT, "unit linked", "is linked"),
        "C0090",
        "Asset held in unit linked and index linked contracts",
    ),
    _coded(optional("long_term"), "C0145", "Long-term equity investment"),
]
SHOCKED = tuple(
    f"value_{name}"
    for name in (
        "prices_down",
        *(f"{x}_{way}" for x in ("rates", "currency", "spreads") for way in ("up", "down")),
    )
)
"""A derivative's value after each shock, where its user has worked that out."""
_TERMS = [
    *(optional(name, AMOUNT) for name in ("bought", "sold")),
    *(optional(name, MONEY) for name in ("notional", *SHOCKED)),
    *(optional(name, RATE.within(-0.05, 0.25)) for name in ("fixed_rate", "bought_rate", "sold_rate")),
    *(optional(name, RATE.within(0, 0.5)) for name in ("underlying_spread", "dividend_yield")),
    *(optional(name, NUMBER.within(0)) for name in ("strike", "underlying_price")),
    *(optional(name, DATE) for name in ("start_date", "reset_date")),
    optional("volatility", RATIO.within(0, 3)),
    optional("tenor", YEARS),
    *map(optional, ("position", "receives", "bought_currency", "sold_currency", "qualifying", "rolled")),
    *map(optional, ("clearing", "underlying", "underlying_id", "underlying_issuer", "underlying_step")),
    *map(optional, ("trigger", "delivered", "received", "valued_as")),
]
TERMS = [column.name for column in _TERMS]
"""Those of a derivative. `valued_as` is the CIC code of the kind to value it as, if not its own."""
IN_REPORTING_CURRENCY = ("bought", "sold")
_OF_ASSETS = [
    CIC,
    optional("type", TEXT, "kind", "asset class", "asset type", "class", "category"),
    _coded(replace(_PLAIN["name"], aliases=("title", "asset name"), repeats=False), "C0190", "Item Title"),
    _coded(_PLAIN["counterparty"], "C0200", "Issuer Name"),
    _coded(
        optional("counterparty_code", TEXT, "lei"), "C0210", "Issuer Code and Type of code", "Issuer Code"
    ),
    _coded(optional("sector", TEXT, "nace"), "C0230", "Issuer Sector"),
    _coded(optional("new_sector"), "C0235", "Issuer Sector (NACE 2.1)"),
    _coded(_PLAIN["group"], "C0240", "Issuer Group"),
    _coded(optional("group_code"), "C0250", "Issuer Group Code and Type of code", "Issuer Group Code"),
    _coded(optional("country"), "C0270", "Issuer Country"),
    _coded(_PLAIN["currency"], "C0280", "Currency"),
    _coded(optional("rgla"), "C0294", "Regional Governments and Local Authorities (RGLA)"),
    _coded(optional("infrastructure"), "C0300", "Infrastructure investment"),
    _coded(optional("participation"), "C0310", "Holdings in related undertakings, including participations"),
    _coded(_PLAIN["rating"], "C0320", "External rating"),
    _coded(_PLAIN["agency"], "C0330", "Nominated ECAI"),
    _coded(optional("step", TEXT, "cqs"), "C0340", "Credit quality step"),
    _coded(_PLAIN["duration"], "C0360", "Duration"),
    _coded(optional("maturity", DATE), "C0390", "Maturity date"),
    optional("term", YEARS, "years to maturity"),
    optional("coupon", RATE.within(-0.05, 0.25), "coupon rate"),
    optional("frequency", NUMBER.within(0, 12), "coupon frequency", "coupons per year"),
    optional("spread_duration", YEARS),
    optional("guarantee", AMOUNT),
    optional("strategic"),
    optional("treatment"),
    *(_PLAIN[name] for name in (*_SHARED, *_OF_CONTRACTS)),
    *_TERMS,
]
_ALL = [ID, VALUE, *_OF_POSITIONS, *_OF_ASSETS]

_FUND = Column("fund", TEXT, aliases=("fund id", "fund code", "fund isin", "fund name", "held by"))
_WEIGHT = Column("weight", NUMBER, aliases=("share", "weight in fund", "share of fund"))
FUND_HOLDINGS = [Layout([_FUND, size, ID, *_OF_POSITIONS, *_OF_ASSETS]) for size in (_WEIGHT, VALUE)]

_UNUSED = (
    *(f"C{n:04}" for n in (1, 15, 16, 50, 60, 70, 80, 100, 110, 120, 121, 122, 130, 140, 150, 160, 180)),
    *(f"C{n:04}" for n in (220, 260, 292, 293, 295, 296, 297, 298, 350, 370, 380)),
    *("Line identification", "PEPP", "Basic PEPP", "Portfolio", "Fund number", "Matching portfolio"),
    *("Asset pledged", "Country of custody", "Custodian", "Quantity", "Par amount", "Valuation method"),
    *("Acquisition value", "Accrued interest", "SCR calculation", "Bail-in", "Crypto", "Property type"),
    *("Property location", "Alternative investment", "Internal rating"),
    *("Unit Solvency", "Unit percentage", "Asset ID Code type", "Type of"),
)
NOTIONAL = "C0131", "Notional amount of the derivative"
"""It is in the contract's currency, whereas C0130 was in the reporting one (EIOPA's Q&As 2791 and 1850)."""
_OF_S0801 = {
    "id": ("C0040", "Derivative ID Code and Type of code", "Derivative ID Code"),
    "linked": ("C0080", "Derivatives held in index-linked and unit-linked contracts"),
    "underlying_id": ("C0090", "Instrument underlying the derivative (code and type of code)"),
    "notional": NOTIONAL,
    "position": ("C0140", "Buyer / Seller"),
    "start_date": ("C0220", "Initial date"),
    "duration": ("C0230", "Duration"),
    "value": ("C0240", "Solvency II value"),
    "counterparty": ("C0260", "Counterparty Name"),
    "counterparty_code": ("C0270", "Counterparty Code and Type of code"),
    "rating": ("C0290", "External rating"),
    "agency": ("C0300", "Nominated ECAI"),
    "step": ("C0310", "Credit quality step"),
    "group": ("C0330", "Counterparty Group"),
    "group_code": ("C0340", "Counterparty group code and type of code"),
    "name": ("C0360", "Contract name"),
    "currency": ("C0370", "Currency"),
    "cic": ("C0380", "CIC"),
    "trigger": ("C0390", "Trigger value"),
    "maturity": ("C0430", "Maturity date"),
    "delivered": ("C0450", "Swap delivered"),
    "received": ("C0460", "Swap received"),
}
_UNTIL_2023 = {
    "notional": ("C0130", "Notional amount of the derivative"),
    "delivered": ("C0410", "Swap delivered currency"),
    "received": ("C0420", "Swap received currency"),
}
_UNUSED_OF_S0801 = (
    *(f"C{n:04}" for n in (15, 16, 41, 50, 60, 70, 100, 110, 120, *range(150, 220, 10), 250, 280, 320, 350)),
    *("C0371", "C0400", "C0440", "Unique Trans", "Use of", "Delta", "Premium", "Number of", "Contract size"),
    *("Maximum loss", "Swap outflow", "Swap inflow", "Currency of price", "Unwind"),
    *(title for title in _UNUSED if not title.startswith("C0")),
)


def _of_derivatives(column: Column) -> Column:
    """The same codes mean other things in S.08.01."""
    column = replace(column, aliases=tuple(each for each in column.aliases if not re.search(r"C\d{4}", each)))
    for codes in (_UNTIL_2023, _OF_S0801):
        column = _coded(column, *codes[column.name], template="S.08.01") if column.name in codes else column
    return column


def _layouts(columns: list[Column], *of_positions: str) -> tuple[Layout, Layout]:
    details = (each for each in columns if each.name not in ("value", "linked", "long_term", *of_positions))
    return Layout(columns), Layout([replace(each, required=each.name in ("id", "cic")) for each in details])


ASSETS = Template("S.06.02", ("C0170", "Total Solvency II amount"), *_layouts(_ALL), _UNUSED)
DERIVATIVES = Template(
    "S.08.01",
    ("C0240", "Solvency II value"),
    *_layouts(
        list(map(_of_derivatives, _ALL)), "duration", "notional", "position", "start_date", "underlying_id"
    ),
    _UNUSED_OF_S0801,
)
