"""`qis sweep`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.cli.sources import load
from qis_workbook.pipeline import sweep as sweeping
from qis_workbook.pipeline.sweep import MATERIAL_MOVE, Slip, Sweep
from qis_workbook.validation.report import has_errors, tally
from qis_workbook.validation.study_rules import MOST_FINDINGS
from qis_workbook.wording import columns
from qis_workbook.writer.records import to_csv, to_json

_COLUMNS = ("key", "slip", "value", "move", "material", "found", "findings", "rules")


def sweep(
    source: Annotated[Path, Argument(metavar="RETURN", help="A sound return: a workbook, CSV or JSON file.")],
    total: Annotated[
        str | None,
        Option("--on", metavar="KEY", help="The figure to watch, in place of the SCR and its ratios."),
    ] = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Spoil a return in one way after another, and show which slips the study's rules would miss.

    Each number is left blank, given the other sign, and multiplied and divided by 1,000. Each sheet, table
    and row is cleared, and each asset is raised on its own. CSV lists every slip.
    """
    form = opt.chosen_format(output_format, output)
    filing = load([source], reading, assignments)
    sound = filing.calculation
    result = sweeping.sweep(sound, None if total is None else sound.definition.cell(total))
    if form is Format.CSV:
        records = [_record(result, slip) | {"rules": " ".join(slip.rules)} for slip in result.slips]
        text = to_csv((*_COLUMNS, *(ratio.key for ratio in result.watched[1:])), records)
    else:
        text = to_json(_summary(result)) if form is Format.JSON else _as_text(result)
    deliver(text, output, filing.paths)
    if has_errors(findings := filing.findings()):
        tell(f"{source} has {tally(findings)} as it is. A rule that fails already cannot find a slip.")


def _record(result: Sweep, slip: Slip) -> dict[str, object]:
    move, *others = slip.moves
    facts = (slip.name, slip.kind, slip.value, move, slip.is_material, slip.is_found, len(slip.rules))
    ratios = zip((ratio.key for ratio in result.watched[1:]), others, strict=True)
    return dict([*zip(_COLUMNS, (*facts, list(slip.rules)), strict=True), *ratios])


def _right_value(slip: Slip) -> str:
    return "" if slip.value is None else next(iter(slip.changes)).type.show(slip.value)


def _summary(result: Sweep) -> dict[str, object]:
    return {
        "total": result.watched[0].key,
        "slips": len(result.slips),
        "material": len(result.material),
        "found": len(result.material) - len(result.missed),
        "share_found": result.share_found,
        "missed": [_record(result, slip) for slip in result.missed],
        "noisy": [_record(result, slip) for slip in result.noisy],
    }


def _as_text(result: Sweep) -> str:
    material, missed = len(result.material), result.missed
    keys = [cell.key for cell in result.watched]
    text = (
        f"Of {len(result.slips):,} slips, {material:,} move {' or '.join(keys)} by over {MATERIAL_MOVE:.0%}."
    )
    if result.share_found is not None:
        text += f" The rules find {material - len(missed):,} of those: {result.share_found:.1%}."
    text += "\n"
    if missed:
        rows = [(s.name, s.kind, _right_value(s), *(f"{move:+,.1%}" for move in s.moves)) for s in missed]
        headings = ("Missed", "Slip", "Right value", "Move", *keys[1:])
        text += "\n" + columns([headings, *rows], right=tuple(range(2, len(headings))))
    if result.noisy:
        rows = [(s.name, s.kind, str(len(s.rules)), ", ".join(dict.fromkeys(s.rules))) for s in result.noisy]
        text += "\n" + columns(
            [(f"Over {MOST_FINDINGS} findings", "Slip", "Findings", "Rules"), *rows], right=(2,)
        )
    return text
