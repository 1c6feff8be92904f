"""The table of S.26.01, from whose cells the calculation goes on."""

from collections.abc import Iterable

from qis_workbook.authoring import (
    Expr,
    Line,
    Operand,
    Sheet,
    StudyBuilder,
    Table,
    equals,
    maximum,
    total,
    where,
)
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.law import Change, Law
from qis_workbook.studies.solvency2.templates import code_table

_COLUMNS = {
    "exposure": ("C0020", "Assets before the shock"),
    "liabilities": ("C0030", "Liabilities before the shock"),
    "assets_after": ("C0040", "Assets after the shock"),
    "net_liabilities_after": ("C0050", "Liabilities after the shock, with cuts in bonuses"),
    "net_charge": ("C0060", "Net charge"),
    "liabilities_after": ("C0070", "Liabilities after the shock, without cuts in bonuses"),
    "charge": ("C0080", "Gross charge"),
}
_ROWS = {
    "interest": ("R0100", "Interest rate risk"),
    "interest_down": ("R0110", "  Interest rates down"),
    "interest_up": ("R0120", "  Interest rates up"),
    "equity": ("R0200", "Equity risk"),
    "equity.type1": ("R0210", "  Type 1 equities"),
    "equity.type1.ordinary": ("R0221", "    Ordinary"),
    "equity.type1.strategic": ("R0230", "    Strategic participations"),
    "equity.type1.long_term": ("R0231", "    Long-term"),
    "equity.type1.duration_based": ("R0240", "    Duration-based"),
    "equity.type2": ("R0250", "  Type 2 equities"),
    "equity.type2.ordinary": ("R0261", "    Ordinary"),
    "equity.type2.strategic": ("R0270", "    Strategic participations"),
    "equity.type2.long_term": ("R0271", "    Long-term"),
    "equity.type2.duration_based": ("R0280", "    Duration-based"),
    "equity.corporate": ("R0291", "  Infrastructure corporate equities"),
    "equity.corporate.ordinary": ("R0293", "    Ordinary"),
    "equity.corporate.strategic": ("R0294", "    Strategic participations"),
    "equity.corporate.long_term": ("R0295", "    Long-term"),
    "equity.project": ("R0292", "  Infrastructure project equities"),
    "equity.project.ordinary": ("R0296", "    Ordinary"),
    "equity.project.strategic": ("R0297", "    Strategic participations"),
    "equity.project.long_term": ("R0298", "    Long-term"),
    "property": ("R0300", "Property risk"),
    "spread": ("R0400", "Spread risk"),
    "spread.debt": ("R0410", "  Bonds and loans"),
    "spread.bonds": ("R0412", "    Other than infrastructure"),
    "spread.project": ("R0413", "    Infrastructure project debt"),
    "spread.corporate": ("R0414", "    Infrastructure corporate debt"),
    "spread.derivatives": ("R0420", "  Credit derivatives"),
    "spread.narrowing": ("R0430", "    Spreads down"),
    "spread.widening": ("R0440", "    Spreads up"),
    "spread.securitisations": ("R0450", "  Securitisation positions"),
    "spread.senior_sts": ("R0461", "    Senior STS"),
    "spread.junior_sts": ("R0462", "    Non-senior STS"),
    "spread.resecuritised": ("R0480", "    Re-securitisations"),
    "spread.non_sts": ("R0481", "    Other securitisations"),
    "spread.senior_other": (None, "      Senior, rated"),
    "spread.junior_other": (None, "      Non-senior, rated"),
    "spread.unrated_other": (None, "      Unrated"),
    "spread.transitional": ("R0482", "    Transitional type 1"),
    "spread.guaranteed": ("R0483", "    Guaranteed STS"),
    "concentration": ("R0500", "Market risk concentrations"),
    "currency": ("R0600", "Currency risk"),
    "currency_up": ("R0610", "  Foreign currencies whose rise costs more"),
    "currency_down": ("R0620", "  Foreign currencies whose fall costs more"),
    "diversification": ("R0700", "Diversification"),
    "total": ("R0800", "Market risk"),
}
# From 2027 the template gives rated positions their own rows, and R0481 keeps the rest.
_CODES_OF_2027 = {
    "spread.non_sts": None,
    "spread.senior_other": "R0463",
    "spread.junior_other": "R0464",
    "spread.unrated_other": "R0481",
}
_ROUNDING_NOISE = 1e-12


def open_template(sheet: Sheet) -> Table:
    note = (
        "Enter equities and property here, after looking through funds, and without participations that are "
        "deducted from own funds. The other rows come from III.2 to III.8."
    )
    table = sheet.table("market", "Market risk", ref="Art. 164", note=note)
    for name, (_, label) in _COLUMNS.items():
        table.column(name, label)
    for name, (_, label) in _ROWS.items():
        table.row(name, label)
    return table


def code_template(study: StudyBuilder, table: Table, law: Law) -> None:
    rows = {name: code for name, (code, _) in _ROWS.items()}
    if Change.SECURITISATIONS in law:
        rows |= _CODES_OF_2027
    columns = {name: code for name, (code, _) in _COLUMNS.items()}
    code_table(study, table, "S.26.01", {name: code for name, code in rows.items() if code}, columns)


def scenario(
    row: Line,
    liabilities: tuple[Operand, Operand, Operand],
    ref: str,
    gains_set_aside: tuple[Expr, Expr] | None = None,
) -> Charge:
    """Complete a row that has its assets. `liabilities` are before the shock, after it, and net after it."""
    before, after, net_after = (
        row.derived(name, "", value, ref=ref)
        for name, value in zip(
            ("liabilities", "liabilities_after", "net_liabilities_after"), liabilities, strict=True
        )
    )
    fall = row["exposure"] - row["assets_after"]
    gross, net = (maximum(0, fall + (shocked - before)) for shocked in (after, net_after))
    if gains_set_aside:
        gross, net = gross + gains_set_aside[0], net + gains_set_aside[1]
    return Charge(row.derived("charge", "", gross, ref=ref), row.derived("net_charge", "", net, ref=ref))


def charged(row: Line, gross: Expr, net: Expr, ref: str) -> Charge:
    return Charge(row.result("charge", "", gross, ref=ref), row.result("net_charge", "", net, ref=ref))


def added_up(row: Line, parts: Iterable[Line], ref: str, *, with_values: bool = True) -> Line:
    """Fill a row with the sums of others."""
    parts = list(parts)
    for name in _COLUMNS if with_values else ("net_charge", "charge"):
        row.result(name, "", total(part[name] for part in parts), ref=ref)
    return row


def charge_of(row: Line) -> Charge:
    return Charge(row["charge"], row["net_charge"])


def outweighs(first: tuple[Expr, Expr], second: tuple[Expr, Expr], size: Expr) -> Expr:
    """Of two (gross, net) losses, true if the first binds: by the net loss, and on a tie by the gross.

    Each is a difference of values of this `size`, so a tie is seldom exact.
    """
    is_tied = abs(first[1] - second[1]) <= _ROUNDING_NOISE * size
    return (is_tied & (first[0] >= second[0])) | (~is_tied & (first[1] > second[1]))


def first_binds(first: Charge, second: Charge, row: Line) -> Expr:
    size = abs(row["exposure"]) + abs(row["liabilities"])
    return outweighs((first.gross, first.net), (second.gross, second.net), size)


def binding(row: Line, flag: Expr, first: Charge, second: Charge, ref: str) -> Charge:
    """Fill a row with the first scenario's charges where a flag is 1, and else with the second's."""
    is_first = equals(flag, 1)
    gross, net = where(is_first, first.gross, second.gross), where(is_first, first.net, second.net)
    return charged(row, gross, net, ref)
