"""The options that `qis curve` and the `qis derive` commands share. A decorator turns them into a `Job`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from qis_workbook.api.returns import Return
from qis_workbook.api.study import study as open_study
from qis_workbook.cli import options as opt
from qis_workbook.cli.commands.raw_data.deriving_io import Job
from qis_workbook.cli.sources import load
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading

FOR_RETURN, _AMOUNTS = "The return", "Amounts"


def _job(
    study: Annotated[
        str | None,
        Option("--study", metavar="STUDY", help="The study's name or .py file.", rich_help_panel=FOR_RETURN),
    ] = None,
    base: Annotated[
        Path | None,
        Option(
            metavar="RETURN",
            help="The return to fill: it gives the study, unit, currency, date and risk groups.",
            rich_help_panel=FOR_RETURN,
        ),
    ] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The reporting date.", rich_help_panel=FOR_RETURN)
    ] = None,
    parameters: opt.ParametersOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet that holds the table.", rich_help_panel="Reading")
    ] = None,
    decimal: opt.DecimalOption = None,
    date_order: opt.DateOrderOption = None,
    encoding: opt.EncodingOption = None,
) -> Job:
    conventions = opt.conventions(decimal, date_order, encoding)
    # How the table is written says nothing of the base return.
    reading = Reading(study, parameters)
    completed = None if base is None else Return(load([base], reading))
    if study is None and completed is None and parameters is not None:
        raise UsageError("--parameters are a study's. Choose one with --study.")
    chosen = completed.study if completed is not None else open_study(study, parameters) if study else None
    sources = [*reading.paths, *filter(None, [base])]
    return Job(chosen, completed, date, conventions, sheet, output_format, output, sources)


derives_from_rates = opt.options_for("job", _job)


@derives_from_rates
def _job_with_amounts(
    job: Job,
    unit: Annotated[
        int | None,
        Option(metavar="1|1000|1000000", help="Of the table, if not the base's.", rich_help_panel=_AMOUNTS),
    ] = None,
    currency: Annotated[
        str | None,
        Option(
            metavar="CODE",
            help="Of the amounts that name none; and of the result, without --base.",
            rich_help_panel=_AMOUNTS,
        ),
    ] = None,
    exchange_rates: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A table of currency and rate: what one of each is worth in the reporting currency.",
            rich_help_panel=_AMOUNTS,
        ),
    ] = None,
    converted: Annotated[
        bool,
        Option(
            "--converted",
            help="The amounts are in one currency already, whatever the column currency says.",
            rich_help_panel=_AMOUNTS,
        ),
    ] = False,
    workings: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the figures behind the inputs.")
    ] = None,
) -> Job:
    rates = exchange_rates and job.table(exchange_rates, is_main=False)
    job.amounts = {"unit": unit, "currency": currency, "exchange_rates": rates, "converted": converted}
    job.workings = workings
    return job


derives = opt.options_for("job", _job_with_amounts)
