"""`qis aggregate`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import ExitStatus, deliver_all, tell
from qis_workbook.cli.options import Format
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.validation.report import Verdict
from qis_workbook.wording import counted, listed
from qis_workbook.writer.output import check_outputs
from qis_workbook.writer.records import to_csv, to_json

if TYPE_CHECKING:
    from qis_workbook.supervisor import DisclosureRule
    from qis_workbook.supervisor.survey import Survey


class By(StrEnum):
    COUNTRY = "country"
    UNDERTAKING = "undertaking"
    SIZE = "size"


_CONTROL, _PRIVATE = "Disclosure control", "For the supervisor alone (.csv or .json)"


def _private_file(flag: str, text: str) -> Any:
    return Option(flag, metavar="FILE", help=text, rich_help_panel=_PRIVATE)


@opt.reads_returns
def aggregate(
    paths: PathsArgument,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="An .xlsx, .html, .json, .csv or .txt file."),
    ] = None,
    output_format: opt.FormatOption = None,
    by: Annotated[By | None, Option(case_sensitive=False, help="Also give each group's figures.")] = None,
    what_if: Annotated[
        Path | None, Option(metavar="FILE", help="A TOML file of parameters: the market before and after.")
    ] = None,
    min_firms: Annotated[
        int, Option(metavar="N", help="The fewest non-zero contributors to show.", rich_help_panel=_CONTROL)
    ] = 5,
    dominance: Annotated[
        str, Option(metavar="SHARE", help="The most that the largest two make up.", rich_help_panel=_CONTROL)
    ] = "85%",
    unprotected: Annotated[
        bool,
        Option(
            "--no-disclosure-control", help="Hide nothing. Not for publication.", rich_help_panel=_CONTROL
        ),
    ] = False,
    firms: Annotated[Path | None, _private_file("--firms", "Each firm, under a random identifier.")] = None,
    key: Annotated[Path | None, _private_file("--key", "Who each random identifier is.")] = None,
    outliers: Annotated[Path | None, _private_file("--outliers", "Figures far from a firm's peers.")] = None,
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """Add up a market in euros, so that no firm can be recognised."""
    from qis_workbook.supervisor.survey import survey

    rule = None if unprotected else _rule(min_firms, dominance)
    form = _form(output_format, output)
    if (firms is None) != (key is None):
        raise UsageError("--firms and --key go together: the table, and who its identifiers are. Give both.")
    outputs = _checked_outputs(output, [firms, key, outliers], [what_if, *reading.paths])
    with batch_of(paths, reading, jobs, outputs) as batch:
        market = survey(batch, by.value if by else None, what_if, rule)
    _tell_operator(market, by)
    tables = _private_tables(market, firms, key, outliers)
    deliver_all(
        [(_report(market, form, output), output), *((_as_text(*table), table[0]) for table in tables)],
        market.sources,
    )
    if output is not None:
        tell(f"Wrote {output}")
    for path, _, rows in tables:
        tell(f"Wrote {path}, with {counted(len(rows), 'row')}. It is confidential.")
    statuses = (
        ExitStatus.UNUSABLE if each.cause == Verdict.UNREADABLE else ExitStatus.FINDINGS
        for each in market.left_out
    )
    raise typer.Exit(max(statuses, default=ExitStatus.SOUND))


def _rule(min_firms: int, dominance: str) -> DisclosureRule:
    from qis_workbook.supervisor import DisclosureRule

    try:
        share = float(dominance.removesuffix("%")) / (100 if dominance.endswith("%") else 1)
    except ValueError:
        raise UsageError(f"--dominance {dominance} is not a share. Write it as 85% or 0.85.") from None
    return DisclosureRule(min_firms, share)


def _form(asked: Format | None, output: Path | None) -> str:
    from qis_workbook.writer.market.formats import format_of

    if output is None or (asked and output.suffix.lower() not in (".xlsx", ".html", ".htm")):
        return asked or Format.TEXT
    if asked:
        raise UsageError(f"{output} cannot hold {asked}. Leave out --format, or choose another name.")
    return format_of(output)


def _checked_outputs(
    report: Path | None, private: Sequence[Path | None], sources: Sequence[Path | None]
) -> list[Path]:
    """Checked before the returns are read, which may take minutes."""
    for path in filter(None, private):
        if path.suffix.lower() not in (".csv", ".json"):
            raise UsageError(f"{path} would hold a table. End it in .csv, which Excel opens, or in .json.")
    outputs = [path for path in (report, *private) if path]
    check_outputs(outputs, filter(None, sources))
    return outputs


def _tell_operator(market: Survey, by: By | None) -> None:
    for each in market.left_out:
        tell(f"Left out {each.file} ({each.cause}): {each.message}")
    firms = market.firms
    if by is By.COUNTRY and (stateless := [firm.file for firm in firms if firm.country is None]):
        tell(f"Grouped as unknown, for want of a two-letter country code: {listed(stateless)}.")
    if len(dates := Counter(firm.date for firm in firms)) > 1:
        tell(f"The reporting dates differ: {listed([f'{day} ({n:,})' for day, n in dates.most_common()])}.")
    rows = market.publication.rows
    tell(
        f"Aggregated {counted(len(firms), 'return')}, and left out {len(market.left_out):,}. "
        f"Hidden: {sum(row['hidden'] for row in rows):,} of {counted(len(rows), 'figure')}."
    )


def _report(market: Survey, form: str, output: Path | None) -> str | bytes:
    from qis_workbook.writer.market.formats import market_as_text, render_market

    if output is not None and form in ("xlsx", "html"):
        return render_market(market.publication, output)
    return market_as_text(market.publication, form)


def _private_tables(
    market: Survey, firms: Path | None, key: Path | None, outliers: Path | None
) -> list[tuple[Path, Sequence[str], list[dict[str, Any]]]]:
    from qis_workbook.supervisor import confidential

    tables: list[tuple[Path, Sequence[str], list[dict[str, Any]]]] = []
    if firms and key:
        figures, identities = confidential.pseudonymised(market.definition, market.firms)
        tables += [(key, list(identities[0]), identities), (firms, list(figures[0]), figures)]
    if outliers:
        tables.append(
            (outliers, confidential.OUTLIER_COLUMNS, confidential.outliers(market.definition, market.firms))
        )
    return tables


def _as_text(path: Path, columns: Sequence[str], rows: list[dict[str, Any]]) -> str:
    return to_json(rows) if path.suffix.lower() == ".json" else to_csv(columns, rows)
