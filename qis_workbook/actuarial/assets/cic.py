"""What kind of asset a Complementary Identification Code (CIC), or a plain type, stands for.

A code has the country of listing, a category and a sub-category. Most sub-categories are recalled.
"""

from qis_workbook.actuarial.assets.places import is_country
from qis_workbook.actuarial.credit import exposures
from qis_workbook.actuarial.tables.columns import synonyms
from qis_workbook.reader.spelling.choices import folded

NOT_LISTED = ("XL", "XT")
_NO_ONE_COUNTRY = ("", "XV", "XA", "EU", *NOT_LISTED)
_CATEGORIES = {
    "government": "11 15 16 17",
    "supranational": "12",
    "regional": "13 14",
    "foreign_government": "18",
    "other_government": "19",
    "bond": "21 23 24 25 28 29",
    "convertible": "22",
    "common_covered_bond": "26",
    "covered_bond": "27",
    "equity": "31 32 33 34 39",
    "fund": "41 42 43 44 45 46 47 48 49",
    "structured_note": "51 52 53 54 55 56 57 58 59",
    "securitisation": "61 62 63 64 65 66 67 68 69",
    "coins": "71",
    "cash": "72",
    "short_deposit": "73",
    "deposit": "74 79",
    "cedant_deposit": "75",
    "loan": "81 82 85 89",
    "mortgage": "84",
    "policy_loan": "86",
    "personal_loan": "87 88",
    "property": "91 92 94 99",
    "own_property": "93 96",
    "equipment": "95",
    "other": "09",
    "derivative": " ".join(f"{letter}{digit}" for letter in "ABCDEF" for digit in range(1, 10)),
}
_KIND_OF_CODE = {code: kind for kind, codes in _CATEGORIES.items() for code in codes.split()}
# Unlike the earlier studies, Solvency II tells a loan from a bond, and a deposit from cash.
TYPES = exposures.TYPES | {
    "loan": "loans",
    "deposit": "deposit, deposits, bank deposit, term deposit",
    "fund": "funds, investment fund",
    "securitisation": "securitization, abs",
}
KINDS = tuple(dict.fromkeys([*_CATEGORIES, *TYPES]))

_named_type = synonyms({kind: f"{kind}, {others}" for kind, others in TYPES.items()})


def tidy_code(text: str) -> str | None:
    """`None` if there is no such code. The country may be missing."""
    code = folded(text).upper()
    listing = code[:-2]
    is_known = code[-2:] in _KIND_OF_CODE and (listing in _NO_ONE_COUNTRY or is_country(listing))
    return code if is_known else None


def kind_of_code(code: str) -> str:
    return _KIND_OF_CODE[code[-2:]]


def kind_of_type(text: str) -> str | None:
    return kind if (kind := _named_type(text)) in TYPES else None
