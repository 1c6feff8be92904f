"""The columns of a list of assets: by S.06.02's codes and titles, or by plain names."""

from dataclasses import replace

from qis_workbook.actuarial.credit import exposures
from qis_workbook.actuarial.tables.columns import optional
from qis_workbook.model.types import AMOUNT, DATE, NUMBER, RATE, TEXT, YEARS
from qis_workbook.reader.tables.typed import Column, Layout

_PLAIN = {column.name: column for column in exposures.LAYOUT.columns}
_SHARED = ("rating_2", "rating_3", "sp", "moodys", "fitch", "dbrs", "am_best", "reinsurer", "eea")
_OF_CONTRACTS = ("collateral", "risk_mitigation", "pledged", "solvency_ratio", "meets_mcr", "netting_set")
VALUE_CODE, VALUE_TITLE = "C0170", "Total Solvency II amount"


def _coded(column: Column, code: str, *titles: str) -> Column:
    """A heading is the code, a title, or both. Where they stand in two rows, the second passes as empty."""
    forms = ("{title}", "{code} {title}", "{code}: {title}", "{title} {code}", "{title} ({code})")
    tables = (f"S.06.02{table}{mark}{code}" for table in (".01.01", ".01.02", ".01", "") for mark in ".,")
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
VALUE = _coded(_PLAIN["value"], VALUE_CODE, VALUE_TITLE, "Total SII amount", "Solvency II value")
CIC = _coded(optional("cic"), "C0290", "CIC", "CIC code")
_OF_POSITIONS = [
    _coded(
        optional("linked", TEXT, "unit linked", "is linked"),
        "C0090",
        "Asset held in unit linked and index linked contracts",
    ),
    _coded(optional("long_term"), "C0145", "Long-term equity investment"),
]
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
]
ASSET_COLUMNS = [column.name for column in _OF_ASSETS]

POSITIONS = Layout([ID, VALUE, *_OF_POSITIONS, *_OF_ASSETS])
"""The whole list, or the first of the template's two tables."""
DETAILS = Layout([replace(each, required=True) if each in (ID, CIC) else each for each in (ID, *_OF_ASSETS)])

_FUND = Column("fund", TEXT, aliases=("fund id", "fund code", "fund isin", "fund name", "held by"))
_WEIGHT = Column("weight", NUMBER, aliases=("share", "weight in fund", "share of fund"))
FUND_HOLDINGS = [Layout([_FUND, size, ID, *_OF_POSITIONS, *_OF_ASSETS]) for size in (_WEIGHT, VALUE)]

UNUSED = (
    *(f"C{n:04}" for n in (1, 15, 16, 50, 60, 70, 80, 100, 110, 120, 121, 122, 130, 140, 150, 160, 180)),
    *(f"C{n:04}" for n in (220, 260, 292, 293, 295, 296, 297, 298, 350, 370, 380)),
    *("Line identification", "PEPP", "Basic PEPP", "Portfolio", "Fund number", "Matching portfolio"),
    *("Asset pledged", "Country of custody", "Custodian", "Quantity", "Par amount", "Valuation method"),
    *("Acquisition value", "Accrued interest", "SCR calculation", "Bail-in", "Crypto", "Property type"),
    *("Property location", "Alternative investment", "Internal rating"),
    *("Unit Solvency", "Unit percentage", "Asset ID Code type", "Type of"),
)
"""How the headings start of those columns of S.06.02 that no charge depends on."""
