"""`qis explain` and `qis diff`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from qis_workbook.api.returns import Return
from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.cli.sources import load
from qis_workbook.engine.trace import Trace
from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.comparison import Change, changes_between
from qis_workbook.pipeline.filing import Filing
from qis_workbook.validation.report import has_errors, tally
from qis_workbook.wording import columns, harmless
from qis_workbook.writer.records import to_csv, to_json
from qis_workbook.writer.workbook.header import unit_in_words

_SECTIONS = {"input": "Inputs", "parameter": "Parameters", "headline": "Headline figures"}


def explain(
    source: Annotated[Path, Argument(metavar="SOURCE", help="A workbook, or a CSV or JSON file.")],
    key: Annotated[
        str, Argument(metavar="KEY", help="A key such as scr.total, a label, or a cell such as II.4!D5.")
    ],
    depth: Annotated[int, Option("--depth", within=range(1001), help="How many levels to open.")] = 2,
    whole: Annotated[
        bool, Option("--whole", help="Keep the terms that are 0, and the branches that are not taken.")
    ] = False,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    assignments: opt.SetOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show the tree behind a figure: formulas in words, values, references and how sure each part is."""
    form = opt.chosen_format(output_format, output)
    filing = load([source], reading, assignments)
    tree = Return(filing).explain(key, depth, whole=whole)
    if form is Format.CSV:
        rows = _flattened(tree, 0)
        text = to_csv([column for column in rows[0] if column not in ("operands", "matrices")], rows)
    else:
        text = to_json(tree.to_dict()) if form is Format.JSON else f"{harmless(str(tree))}\n"
    deliver(text, output, filing.paths)
    _mention_errors(source, filing)


def _flattened(tree: Trace, level: int) -> list[dict[str, object]]:
    below = [row for part in tree.parts for row in _flattened(part, level + 1)]
    return [{"level": level, **tree.to_dict()}, *below]


def diff(
    first: Annotated[Path, Argument(metavar="A", help="The earlier submission.")],
    second: Annotated[Path, Argument(metavar="B", help="The later one.")],
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Show the inputs that changed between two submissions, and what that did to the headline figures."""
    form = opt.chosen_format(output_format, output)
    before, after = load([first], reading), load([second], reading)
    changes = changes_between(before.calculation, after.calculation)
    rows = [asdict(change) | {"difference": change.difference} for change in changes]
    if form is Format.CSV:
        text = to_csv(("kind", "key", "label", "before", "after", "difference"), rows)
    else:
        text = (
            to_json(rows) if form is Format.JSON else _changes_as_text(changes, before.calculation.definition)
        )
    deliver(text, output, [first, second, *reading.paths])
    units = [unit_in_words(each.calculation) for each in (before, after)]
    if units[0] != units[1]:
        tell(f"Amounts are compared as reported: {first} is in {units[0]}, and {second} in {units[1]}.")
    _mention_errors(first, before)
    _mention_errors(second, after)


def _changes_as_text(changes: list[Change], definition: Definition) -> str:
    if not changes:
        return "The two returns have the same inputs.\n"
    rows: list[tuple[str, ...]] = []
    for kind, title in _SECTIONS.items():
        if section := [change for change in changes if change.kind == kind]:
            rows += [("",) * 4] * bool(rows) + [(title, "A", "B", "Change")]
        for change in section:
            show = definition.cells[change.key].type.show
            name = f"{change.label} ({change.key})" if kind == "headline" else change.key
            step = (
                "" if change.difference is None else "+" * (change.difference > 0) + show(change.difference)
            )
            rows.append((f"  {name}", show(change.before)[:60], show(change.after)[:60], step))
    unmoved = "" if changes[-1].kind == "headline" else "\nNo headline figure changed.\n"
    return columns(rows, right=(1, 2, 3)) + unmoved


def _mention_errors(source: Path, filing: Filing) -> None:
    if has_errors(findings := filing.faults()):
        tell(
            f"{source} has {tally(findings)}; `qis validate` lists them. The figures shown are recalculated."
        )
