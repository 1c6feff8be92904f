"""`qis curve`, and a `qis derive` command for each kind of derivation."""

from pathlib import Path
from typing import Annotated, Any

from qis_workbook.actuarial.kinds import CURVE, KINDS, Kind
from qis_workbook.actuarial.options import FOR_RETURN
from qis_workbook.cli import options as opt
from qis_workbook.cli.commands.raw_data.jobs import File, JobOptions, options_of
from qis_workbook.cli.parameters import Command, Group, Option
from qis_workbook.errors import UsageError
from qis_workbook.writer.reports.workings import table_as, workings_file


def _command(kind: Kind) -> Command:
    def command(
        file: File,
        given: Annotated[dict[str, Any], options_of(kind)],
        job: JobOptions,
        workings: opt.WorkingsOption = None,
    ) -> None:
        derived = job.step(kind, file, given).derive(job.edition, job.base)
        more = [(workings_file({file.name: derived.workings}, workings), workings)] if workings else []
        job.hand_over(derived, *more)

    command.__doc__ = kind.about
    return command


derive = Group(
    "Work out a study's inputs from raw data, as a source for `fill`.",
    {name: _command(kind) for name, kind in KINDS.items()},
)


def curve(
    file: File,
    given: Annotated[dict[str, Any], options_of(CURVE)],
    job: JobOptions,
    term_structure: Annotated[
        str | None,
        Option(
            metavar="CURRENCY",
            help="Give the inputs of the study's term-structure sheet instead.",
            panel=FOR_RETURN,
        ),
    ] = None,
    chart: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the curve, as .xlsx or .svg.")
    ] = None,
) -> None:
    from qis_workbook.actuarial.curves.building import with_shocks  # loads pandas
    from qis_workbook.actuarial.curves.chart import curve_picture, curve_workbook

    drawings = {".xlsx": curve_workbook, ".svg": curve_picture}
    if chart is not None and chart.suffix.lower() not in drawings:
        raise UsageError(f"A chart is a workbook or a picture. End {chart} in .xlsx or .svg.")
    form, currency = opt.chosen_format(job.output_format, job.output), given["currency"] or term_structure
    if term_structure and job.edition is None:
        raise UsageError("The term-structure sheet is a study's. Choose one with --study.")
    if term_structure and str(currency).upper() != term_structure.upper():
        raise UsageError("--currency and --term-structure name different currencies. Leave out --currency.")

    step = job.step(CURVE, file, given | {"currency": currency})
    derived = step.derive(job.edition, job.base) if term_structure else None
    request = step.request(job.edition, job.base)
    table = with_shocks(request, step.table, step.options) if derived is None else derived.workings
    drawn = [(drawings[chart.suffix.lower()](table), chart)] if chart else []
    if derived is None:
        job.deliver(table_as(form, table), table.attrs["notes"], *drawn)
    else:
        job.hand_over(derived, *drawn)


curve.__doc__ = CURVE.about
