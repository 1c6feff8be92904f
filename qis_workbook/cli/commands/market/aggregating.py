"""`qis aggregate`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import (
    JobsOption,
    PathsArgument,
    UseOption,
    batch_of,
    deliverable,
    read_all,
    report_suffix,
)
from qis_workbook.cli.console import ExitStatus, deliver_all, tell
from qis_workbook.cli.parameters import Option
from qis_workbook.errors import UsageError
from qis_workbook.validation.report import Verdict
from qis_workbook.wording import counted
from qis_workbook.writer.output import Holds
from qis_workbook.writer.records import to_csv, to_json

if TYPE_CHECKING:
    from qis_workbook.supervisor import DisclosureRule, Market


class By(StrEnum):
    COUNTRY = "country"
    UNDERTAKING = "undertaking"
    SIZE = "size"


_CONTROL, _PRIVATE = "Disclosure control", "For the supervisor alone (.csv or .json)"


def _private_file(flag: str, text: str) -> Any:
    return Option(flag, metavar="FILE", help=text, panel=_PRIVATE)


def aggregate(
    paths: PathsArgument,
    output: opt.ReportOption = None,
    output_format: opt.FormatOption = None,
    by: Annotated[By | None, Option(help="Also give each group's figures.")] = None,
    what_if: Annotated[
        Path | None, Option(metavar="FILE", help="A TOML file of parameters: the market before and after.")
    ] = None,
    to: Annotated[
        str | None, Option("--to", metavar="STUDY", help="Another study: the market under both, by change.")
    ] = None,
    keys: Annotated[
        list[str] | None,
        Option("--keys", metavar="KEY,...", help="Further cells to add up. A * stands for any text."),
    ] = None,
    use: UseOption = None,
    min_firms: Annotated[
        int, Option(metavar="N", help="The fewest non-zero contributors to show.", panel=_CONTROL)
    ] = 5,
    dominance: Annotated[
        str, Option(metavar="SHARE", help="The most that the largest two make up.", panel=_CONTROL)
    ] = "85%",
    unprotected: Annotated[
        bool,
        Option("--no-disclosure-control", help="Hide nothing. Not for publication.", panel=_CONTROL),
    ] = False,
    firms: Annotated[Path | None, _private_file("--firms", "Each firm, under a random identifier.")] = None,
    key: Annotated[Path | None, _private_file("--key", "Who each random identifier is.")] = None,
    outliers: Annotated[Path | None, _private_file("--outliers", "Figures far from a firm's peers.")] = None,
    jobs: JobsOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Add up a market in euros, so that no firm can be recognised."""
    from qis_workbook.supervisor import Intake
    from qis_workbook.supervisor.inbox.receipts import Questions

    rule = None if unprotected else _rule(min_firms, dominance)
    suffix = report_suffix(output_format, output)
    if (firms is None) != (key is None):
        raise UsageError("--firms and --key go together: the table, and who its identifiers are. Give both.")
    _check_tables([firms, key, outliers])
    patterns = [pattern for each in keys or () for pattern in each.replace(",", " ").split()]
    outputs = [path for path in (output, firms, key, outliers) if path]
    holding = {key: Holds.KEY}
    batch = batch_of(paths, reading, outputs, Questions(what_if, to, patterns), holding=holding)
    market = Intake(batch, read_all(batch, jobs), use or ()).market(by.value if by else None, rule)
    _tell_operator(market, len(batch.files) - len(market.left_out))
    tables = _private_tables(market, firms, key, outliers)
    deliver_all(
        [
            (deliverable(market.render(suffix), output), output),
            *((_as_text(*table), table[0]) for table in tables),
        ],
        batch.sources,
        holding,
    )
    if output is not None:
        tell(f"Wrote {output}")
    for path, _, rows in tables:
        tell(f"Wrote {path}, with {counted(len(rows), 'row')}. It is confidential.")
    statuses = (
        ExitStatus.UNUSABLE if each.cause == Verdict.UNREADABLE else ExitStatus.FINDINGS
        for each in market.left_out
    )
    sys.exit(max(statuses, default=ExitStatus.SOUND))


def _rule(min_firms: int, dominance: str) -> DisclosureRule:
    from qis_workbook.supervisor import DisclosureRule

    try:
        share = float(dominance.removesuffix("%")) / (100 if dominance.endswith("%") else 1)
    except ValueError:
        raise UsageError(f"--dominance {dominance} is not a share. Write it as 85% or 0.85.") from None
    return DisclosureRule(min_firms, share)


def _check_tables(paths: Sequence[Path | None]) -> None:
    for path in filter(None, paths):
        if path.suffix.lower() not in (".csv", ".json"):
            raise UsageError(f"{path} would hold a table. End it in .csv, which Excel opens, or in .json.")


def _tell_operator(market: Market, firms: int) -> None:
    for remark in market.remarks:
        tell(remark)
    rows = market.rows
    tell(
        f"Aggregated {counted(firms, 'return')}, and left out {len(market.left_out):,}. "
        f"Hidden: {sum(row['hidden'] for row in rows):,} of {counted(len(rows), 'figure')}."
    )


def _private_tables(
    market: Market, firms: Path | None, key: Path | None, outliers: Path | None
) -> list[tuple[Path, Sequence[str], list[dict[str, Any]]]]:
    from qis_workbook.supervisor.undertakings.outliers import OUTLIER_COLUMNS

    tables: list[tuple[Path, Sequence[str], list[dict[str, Any]]]] = []
    if firms and key:
        figures, identities = market.firm_table()
        tables += [(key, list(identities[0]), identities), (firms, list(figures[0]), figures)]
    if outliers:
        tables.append((outliers, OUTLIER_COLUMNS, market.outliers()))
    return tables


def _as_text(path: Path, columns: Sequence[str], rows: list[dict[str, Any]]) -> str:
    return to_json(rows) if path.suffix.lower() == ".json" else to_csv(columns, rows)
