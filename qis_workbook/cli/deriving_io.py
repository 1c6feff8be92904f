"""What `qis curve` and the `qis derive` commands share: their options, their files and their output.

pandas is slow to import, and `qis fill` does without it. So it is imported only once a command runs.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from qis_workbook.api.study import Study, study
from qis_workbook.cli import options as opt
from qis_workbook.cli.console import columns, deliver, tell
from qis_workbook.cli.options import Format
from qis_workbook.errors import UsageError
from qis_workbook.wording import counted
from qis_workbook.writer.output import refuse_to_overwrite
from qis_workbook.writer.records import to_csv, to_json, values_as_csv, values_as_json

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.actuarial import Derivation
    from qis_workbook.actuarial.common.rows import TableFile

SheetOption = Annotated[
    str | None,
    Option("--sheet", metavar="NAME", help="The sheet that holds the table.", rich_help_panel="Reading"),
]

_PERCENTAGES = ("spot", "forward", "rate", "paid_", "cost_of_capital")


def table_file(path: Path, sheet: str | None, decimal: opt.Decimal | None) -> TableFile:
    from qis_workbook.actuarial.common.rows import TableFile

    return TableFile(path, sheet, opt.conventions(decimal))


def chosen_study(name: str | None, parameters: Path | None) -> Study | None:
    if name is None and parameters is not None:
        raise UsageError("--parameters are a study's. Choose one with --study.")
    return None if name is None else study(name, parameters)


def check_outputs(outputs: Sequence[Path | None], sources: Sequence[Path | None]) -> None:
    """Before anything is written, so that a refusal leaves no half of the result."""
    targets = [path for path in outputs if path is not None]
    if len({path.resolve() for path in targets}) < len(targets):
        raise UsageError(f"{targets[0]} is named for two outputs. Give each its own file.")
    for target in targets:
        refuse_to_overwrite(target, filter(None, sources))


def tell_notes(notes: Sequence[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def table_as(form: Format, table: pd.DataFrame) -> str:
    """JSON and CSV have every digit; text is rounded for the eye."""
    names = list(table.columns)
    rows: list[dict[Any, Any]] = table.astype(object).where(table.notna(), None).to_dict("records")
    if form is Format.JSON:
        return to_json(rows)
    if form is Format.CSV:
        return to_csv(names, rows)
    lines = [names, *([_shown(name, row[name]) for name in names] for row in rows)]
    if len(names) > max(len(lines), 10):  # too wide for a terminal, and short enough to turn
        return columns(zip(*lines, strict=True), right=range(1, len(lines)))
    return columns(lines, right=[at for at, name in enumerate(names) if table[name].dtype.kind in "if"])


def _shown(name: str, value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if name.startswith(_PERCENTAGES):
        return f"{value:.4%}"
    return f"{value:.6f}" if name == "discount" else f"{value:,.2f}"


def hand_over(
    derived: Derivation,
    asked: Format | None,
    output: Path | None,
    workings: Path | None,
    sources: Sequence[Path | None],
) -> None:
    """A study's inputs; or, without a study, the workings."""
    form = opt.chosen_format(asked, output, Format.CSV if derived.study else Format.TEXT)
    workings_form = opt.chosen_format(None, workings, Format.CSV)
    check_outputs([output, workings], sources)
    if derived.study is None:
        text = table_as(form, derived.workings)
    elif form is Format.TEXT:
        pairs = (
            (key, f"{value:,.10g}" if isinstance(value, float) else str(value))
            for key, value in derived.items()
        )
        text = f"{table_as(form, derived.workings)}\n{columns(pairs, right=[1])}"
    else:
        text = (values_as_json if form is Format.JSON else values_as_csv)(derived.study, derived)
    if workings is not None:
        deliver(table_as(workings_form, derived.workings), workings)
    deliver(text, output)
    tell_notes(derived.notes)
    if derived.study is None:
        tell("These are workings. Add --study to get the inputs of a return.")
    elif output is not None:
        tell(f"Wrote {output}: {counted(len(derived), 'input')} of {derived.study}.")
