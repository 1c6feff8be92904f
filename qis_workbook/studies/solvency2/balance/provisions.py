"""Technical provisions without risk margin, recoverables and premiums, by line of business."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, MONEY, Line, Sheet, Table, total
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES, SEGMENTS, lines_of, module_of

_CEDED_NOTE = "Recoverables are after the adjustment for the expected default of reinsurers (Art. 42)."


@dataclass(frozen=True)
class Business:
    """The rows of each table by name. `Context` lists their cells."""

    lines: Mapping[str, Line]
    premiums: Mapping[str, Line]
    life_lines: Mapping[str, Line]
    segments: Mapping[str, Line]


def business_by_line(nonlife: Sheet, life: Sheet, summary: Sheet) -> Business:
    lines, premiums, life_lines = _nonlife_provisions(nonlife), _premiums(nonlife), _life_provisions(life)
    table = summary.table("provisions.segment", "Provisions by segment, without risk margin", ref="Art. 55")
    for segment, label in SEGMENTS.items():
        names = lines_of(segment)
        if names[0] in LINES:
            rows = [lines[name] for name in names]
            activity = [
                premiums[name][premium] for name in names for premium in ("earned_last", "earned_next")
            ]
        else:
            rows = [life_lines[name] for name in names]
            activity = [row["capital_at_risk"] for row in rows]
        row = table.row(segment, label)
        whole = row.derived("whole", "Calculated as a whole", total(line["whole"] for line in rows))
        gross = total(line["gross"] for line in rows)
        best_estimate = row.derived("best_estimate", "Best estimate", gross - whole)
        row.derived("gross", "Gross provisions", whole + best_estimate)
        row.derived("ceded", "Recoverables", total(line["ceded"] for line in rows))
        row.result("net", "Net provisions", row["gross"] - row["ceded"])
        size = abs(row["gross"]) + total(sorted(activity, key=lambda cell: cell.column.number))
        row.derived("volume", "Size: with premiums or capital at risk", size)
    return Business(lines, premiums, life_lines, _with_total(table))


def _nonlife_provisions(sheet: Sheet) -> dict[str, Line]:
    note = f"Direct business and accepted proportional reinsurance together. {_CEDED_NOTE}"
    table = sheet.table("provisions.line", "Provisions, without risk margin", ref="Art. 36", note=note)
    for name, label in LINES.items():
        row = table.row(name, label)
        premium = row.input("premium", "Gross premium provision", MONEY)
        claims = row.input("claims", "Gross claims provision", MONEY)
        whole = row.input("whole", "Calculated as a whole", MONEY, ref="Art. 40")
        premium_ceded = row.input("premium_ceded", "Recoverable on premium provision", MONEY, ref="Art. 41")
        claims_ceded = row.input("claims_ceded", "Recoverable on claims provision", MONEY, ref="Art. 41")
        gross = row.derived("gross", "Gross provisions", premium + claims + whole)
        ceded = row.derived("ceded", "Recoverables", premium_ceded + claims_ceded)
        row.derived("net_premium", "Net premium provision", premium - premium_ceded)
        row.derived("net_claims", "Net claims provision", claims - claims_ceded)
        row.result("net", "Net provisions", gross - ceded)
    return _with_total(table)


def _premiums(sheet: Sheet) -> dict[str, Line]:
    note = "Last and next are the 12 months before and after the reporting date. Net is of reinsurance."
    table = sheet.table("premiums", "Premiums", ref="Art. 116, 147, 250", note=note)
    for name, label in LINES.items():
        row = table.row(name, label, prefix=module_of(name))
        row.input("gross_earned_last", "Gross, earned last year", MONEY)
        row.input("gross_earned_next", "Gross, to be earned next year", AMOUNT)
        row.input("earned_last", "Net, earned last year", MONEY)
        row.input("earned_next", "Net, to be earned next year", AMOUNT)
        row.input("written_last", "Net, written last year", MONEY)
    return _with_total(table)


def _life_provisions(sheet: Sheet) -> dict[str, Line]:
    table = sheet.table("provisions.life", "Provisions, without risk margin", ref="Art. 35", note=_CEDED_NOTE)
    for name, line in LIFE_LINES.items():
        row = table.row(name, line.label)
        best_estimate = row.input("best_estimate", "Gross best estimate", MONEY)
        whole = row.input("whole", "Calculated as a whole", MONEY, ref="Art. 40")
        ceded = row.input("ceded", "Recoverables", MONEY, ref="Art. 41")
        if line.shares_profits:
            row.input("discretionary", "Future discretionary benefits, net", AMOUNT, ref="Art. 24")
        row.input("capital_at_risk", "Capital at risk, net", AMOUNT, ref="Art. 251")
        gross = row.derived("gross", "Gross provisions", best_estimate + whole)
        row.result("net", "Net provisions", gross - ceded)
    return _with_total(table)


def _with_total(table: Table) -> dict[str, Line]:
    table.total_row(*table.columns)
    return {name: table.row(name) for name in table.rows}
