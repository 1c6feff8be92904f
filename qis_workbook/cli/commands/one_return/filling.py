"""`qis fill` and `qis export`."""

from pathlib import Path
from typing import Annotated, NoReturn

from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver, deliver_all, finish, tell, tell_verdict
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.sources import load
from qis_workbook.cli.summary import summary
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.pipeline.reading import read_previous
from qis_workbook.pipeline.saving import not_carried_over, on_parameters, require_xlsx_name
from qis_workbook.validation.report import Report, tally
from qis_workbook.wording import columns
from qis_workbook.writer.output import Holds
from qis_workbook.writer.records import reports_as_csv, to_csv, to_json, values_as_csv, values_as_json
from qis_workbook.writer.workbook.rendering import render_workbook


def fill(
    sources: opt.Sources,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The completed workbook.")],
    assignments: opt.SetOption = None,
    previous: opt.PreviousOption = None,
    workings: opt.WorkingsOption = None,
    output_format: Annotated[
        Format,
        Option("--format", help="JSON and CSV give the findings as `validate` does."),
    ] = Format.TEXT,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Read, calculate and check a return, and write the completed workbook."""
    require_xlsx_name(output)
    filing = load(sources, reading, assignments)
    findings = filing.findings(read_previous(previous, reading))
    files = [(render_workbook(filing.calculation, filing.provenance), output), *_workings(filing, workings)]
    deliver_all(files, [*filing.paths, *paths_among(previous)], {output: Holds.RETURN})

    report = Report(str(output), filing.calculation.definition.name, tuple(findings))
    for sentence in not_carried_over(filing) + on_parameters(filing, are_written=True):
        tell(sentence)
    shown = findings if output_format is Format.TEXT else []
    tell_verdict(shown, f"Wrote {output}: {tally(findings)}.")
    if output_format is Format.TEXT:
        deliver(summary(filing.calculation), None)
    else:
        deliver(
            to_json([report.to_dict()]) if output_format is Format.JSON else reports_as_csv([report]), None
        )
    finish(findings)


def export(
    sources: opt.Sources,
    inputs: Annotated[bool, Option("--inputs", help="Only the inputs that are filled in.")] = False,
    templates: Annotated[
        bool,
        Option("--templates", help="The reporting templates: as rows, or with -o FILE.xlsx as a workbook."),
    ] = False,
    module: Annotated[
        str | None,
        Option(
            "--module", metavar="ars|qrs", help="Annual or quarterly. By default, annual at the year's end."
        ),
    ] = None,
    taxonomy: opt.TaxonomyOption = None,
    rows: Annotated[
        list[Path] | None,
        Option("--rows", metavar="FILE", help="The rest of a filing: rows, or a workbook of templates."),
    ] = None,
    public: Annotated[bool, Option("--public", help="The SFCR's templates, in thousands.")] = False,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    assignments: opt.SetOption = None,
    workings: opt.WorkingsOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Write a filing (-o FILE.xbrl), or give every cell's value as JSON (the default) or CSV."""
    from qis_workbook.api.returns import Return  # `fill` does without

    suffix = output.suffix.lower() if output else ""
    if output and (suffix in (".xbrl", ".xml") or (suffix == ".xlsx" and (templates or public))):
        if inputs or output_format:
            raise UsageError(f"{output} holds a filing. Leave out --inputs and --format.")
        filing = load(sources, reading, assignments)
        _file(filing, output, module, taxonomy, rows or [], public, workings, reading)
    if module or taxonomy or rows or public:
        raise UsageError(
            "--module, --taxonomy, --rows and --public are for a filing. "
            "Give -o FILE.xbrl, or --templates -o FILE.xlsx."
        )
    if inputs and templates:
        raise UsageError("--inputs and --templates each say what to give. Choose one.")
    form = opt.chosen_format(output_format, output, default=Format.CSV if templates else Format.JSON)
    filing = load(sources, reading, assignments)
    completed = Return(filing)
    name, values = completed.study.name, completed.inputs if inputs else dict(completed)
    if templates:
        text = _templates_as(form, completed.templates())
    elif form is Format.TEXT:
        text = columns(
            (key, "" if value is None else str(value)) for key, value in {"study": name, **values}.items()
        )
    else:
        text = (values_as_json if form is Format.JSON else values_as_csv)(name, values)
    deliver_all([(text, output), *_workings(filing, workings)], filing.paths, {output: Holds.RETURN})
    for sentence in on_parameters(filing, are_written=not (inputs or templates)):
        tell(sentence)
    tell_verdict(completed.validate(), None)
    finish(completed.validate())


def _file(
    filing: Filing,
    output: Path,
    module: str | None,
    taxonomy: str | None,
    rows: list[Path],
    public: bool,
    workings: Path | None,
    reading: Reading,
) -> NoReturn:
    from qis_workbook.pipeline.export import export_of  # loads the taxonomy

    made = export_of(filing, module, taxonomy, rows, reading.conventions)
    made = made.public() if public else made
    files = [(made.content(output), output), *_workings(filing, workings)]
    deliver_all(files, [*filing.paths, *rows], {output: Holds.RETURN})
    del files  # a long list's XBRL takes as much memory as EIOPA's rules, which run next
    for sentence in on_parameters(filing, are_written=False):
        tell(sentence)
    tell_verdict(made.findings, f"Wrote {output}, {made.summary}")
    finish(made.findings)


def _workings(filing: Filing, path: Path | None) -> list[tuple[str | bytes, Path]]:
    if path is None:
        return []
    from qis_workbook.pipeline.closing import closed
    from qis_workbook.writer.reports.workings import workings_file  # few runs need it

    return [(workings_file(closed(filing).workings, path), path)]


def _templates_as(form: Format, rows: list[dict[str, Value]]) -> str:
    from qis_workbook.pipeline.templates import COLUMNS

    if form is Format.TEXT:
        return columns([COLUMNS, *(list(map(str, row.values())) for row in rows)])
    return to_json(rows) if form is Format.JSON else to_csv(COLUMNS, rows)
