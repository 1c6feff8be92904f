"""The two shapes of a table of paid claims, a list and a grid, and what their headings say."""

from qis_workbook.actuarial.reserves.periods import KNOWN_WORDS, label_of, words_of
from qis_workbook.actuarial.tables.columns import BASIS, CURRENCY, SEGMENT
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.types import MONEY, TEXT
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import listed

_PERIODS = ("year", "quarter", "month", "period", "date")
_ORIGIN_TITLES = [
    f"{kind} {period}" for kind in ("origin", "accident", "underwriting") for period in _PERIODS
]
_DEVELOPMENT_TITLES = [
    *(f"{kind} {period}" for kind in ("development", "dev", "calendar", "valuation") for period in _PERIODS),
    *("dev", "lag", "development lag", "age", "valuation", "quarter", "months"),
]
_AMOUNT_TITLES = ("value", "values", "paid", "paid claims", "claims", "loss", "cumulative", "incremental")
_ORIGIN = Column(
    "origin", TEXT, aliases=(*_ORIGIN_TITLES, "ay", "uwy", "year"), names_row=True, in_years=True
)
LIST = Layout(
    [
        SEGMENT,
        BASIS,
        CURRENCY,
        _ORIGIN,
        Column("development", TEXT, aliases=tuple(_DEVELOPMENT_TITLES), in_years=True),
        Column("amount", MONEY, aliases=(*_AMOUNT_TITLES, "cumulative paid", "incremental paid")),
    ]
)
_REMARKS = Column("remarks", TEXT, required=False, aliases=("remark", "comment", "comments", "note", "notes"))
LAYOUTS = (LIST, Layout([SEGMENT, BASIS, CURRENCY, _ORIGIN, _REMARKS], others=MONEY))

_NOT_PAID = {"incurred", "inc", "reported", "outstanding", "case", "ibnr", "count", "counts", "premium"}
_KINDS = {"incremental", "cumulative", "cum"}


def heed_headings(rows: Rows, incremental: bool, cumulative: bool) -> bool | None:
    """Whether the amounts are the payments of each period. `None` if nothing says."""
    titles = [rows.title("amount")] if rows.layout is LIST else rows.amounts
    words = set[str]().union(*map(words_of, titles))
    above = set[str]().union(*map(words_of, rows.above))
    if other := (words & _NOT_PAID) or ("paid" not in words | above and above & {"incurred", "outstanding"}):
        raise UnreadableError(
            f"{rows.name} is headed {quoted(min(other))}. Give the paid claims alone: only their "
            "projection says when the reserve is paid."
        )
    if rows.layout is not LIST:
        if strays := [quoted(title) for title in titles if label_of(title) is None]:
            raise UnreadableError(
                f"{rows.name} has columns that are not development periods: {listed(strays)}. "
                "Remove them, or give the columns origin, development and amount."
            )
        if unknown := sorted(words - KNOWN_WORDS):
            rows.note(
                f"the amounts are taken as paid claims, whatever {quoted(unknown[0])} in a heading means."
            )
    said = words & _KINDS or (above & _KINDS if len(above & _KINDS) == 1 else set())
    incremental, cumulative = incremental or "incremental" in said, cumulative or bool(said - {"incremental"})
    if incremental and cumulative:
        raise UsageError(
            f"The amounts of {rows.name} are said to be both incremental and cumulative. "
            "Mend the heading, or leave out the option."
        )
    return incremental if incremental or cumulative else None
