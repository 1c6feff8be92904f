"""`qis studies`, `qis cells` and `qis template`."""

from pathlib import Path
from typing import Annotated

from qis_workbook.cli.console import deliver, tell, tell_findings
from qis_workbook.cli.options import (
    Format,
    FormatOption,
    OutputOption,
    ParametersOption,
    StudyOption,
    TaxonomyOption,
    chosen_format,
)
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import study_names, title_of
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.saving import require_xlsx_name, save_workbook
from qis_workbook.validation.study_rules import calibration_findings
from qis_workbook.wording import columns
from qis_workbook.writer.output import Holds, write_file
from qis_workbook.writer.records import to_csv, to_json

StudyArgument = Annotated[
    str | None, Argument(metavar="STUDY", help="A study's name, or the path of its .py file.")
]


def studies(
    study: StudyOption = None, output_format: FormatOption = None, output: OutputOption = None
) -> None:
    """List the studies."""
    rows = [{"name": name, "title": title_of(name)} for name in study_names()]
    if study:
        own = load_edition(study).definition
        rows.append({"name": own.name, "title": own.title})
    _deliver_rows(rows, ("name", "title"), chosen_format(output_format, output), output)


def cells(
    name: StudyArgument = None,
    study: StudyOption = None,
    parameters: ParametersOption = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """List every cell of a study: the data dictionary."""
    rows = _chosen(name, study, parameters).data_dictionary()
    brief = ("key", "kind", "type", "sheet", "address", "label")
    _deliver_rows(rows, brief, chosen_format(output_format, output), output, parameters)


def template(
    name: StudyArgument = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PATH", help="A file or a folder. By default, STUDY.xlsx here."),
    ] = None,
    every_study: Annotated[bool, Option("--all", help="Write every study's template into a folder.")] = False,
    study: StudyOption = None,
    parameters: ParametersOption = None,
    taxonomy: TaxonomyOption = None,
) -> None:
    """Write a study's blank workbook, or with ars or qrs EIOPA's annual or quarterly templates.

    With --parameters, a study's workbook is a national edition.
    """
    if name and name.lower() in ("ars", "qrs") and not (every_study or study or parameters):
        _blank_templates(name.lower(), taxonomy, output or Path())
        return
    if taxonomy:
        raise UsageError("--taxonomy is for EIOPA's templates, as in `qis template ars --taxonomy 2.8.2`.")
    if every_study and (name or study or parameters):
        raise UsageError("--all takes neither a study nor --parameters. Leave it out to write one template.")
    chosen = (
        [load_edition(name) for name in study_names()] if every_study else [_chosen(name, study, parameters)]
    )
    for each in chosen:
        is_folder = output is None or every_study or output.is_dir()
        target = (
            (output or Path()) / f"{each.definition.name}.xlsx" if is_folder or output is None else output
        )
        blank = each.blank()
        tell_findings(calibration_findings(blank))
        save_workbook(blank, target, [parameters] if parameters else [], holds=Holds.SPECIMEN)
        tell(f"Wrote {target}")


def _blank_templates(name: str, version: str | None, output: Path) -> None:
    from qis_workbook.filing.taxonomy import taxonomies
    from qis_workbook.pipeline.export import blank_templates

    if version is None:
        raise UsageError(f"Name the version: --taxonomy {' or '.join(taxonomies())}.")
    target = output / f"{name}-{version}.xlsx" if output.is_dir() else output
    require_xlsx_name(target)
    write_file(target, blank_templates(name, version), holds=Holds.SPECIMEN)
    tell(f"Wrote {target}")


def _chosen(name: str | None, option: str | None, parameters: Path | None) -> Edition:
    choice = option or name
    if choice is None:
        raise UsageError(f"Name a study: {', '.join(study_names())}, or the path of its .py file.")
    edition = load_edition(choice, parameters)
    if name and option and name.lower() not in (edition.definition.name, option.lower()):
        raise UsageError(f"{name} and --study {option} are different studies. Name one.")
    return edition


def _deliver_rows(
    rows: list[dict[str, str]],
    brief: tuple[str, ...],
    form: Format,
    output: Path | None,
    source: Path | None = None,
) -> None:
    if form is Format.JSON:
        text = to_json(rows)
    elif form is Format.CSV:
        text = to_csv(list(rows[0]), rows)
    else:
        text = columns([row[column] for column in brief] for row in rows)
    deliver(text, output, [source])
