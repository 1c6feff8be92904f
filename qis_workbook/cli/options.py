"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from qis_workbook.api.reading import ReadOptions
from qis_workbook.errors import UsageError
from qis_workbook.reader.conventions import Conventions


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


class Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


_READING = "Reading"

StudyOption = Annotated[
    str | None,
    Option(
        "--study", metavar="STUDY", help="The study's name or .py file, where the source does not settle it."
    ),
]
ParametersOption = Annotated[
    Path | None,
    Option("--parameters", metavar="FILE", help="A TOML file of parameters that replace the study's."),
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change an input or a parameter. May be repeated."),
]
FormatOption = Annotated[
    Format | None,
    Option("--format", case_sensitive=False, help="By default, what the name after -o suggests."),
]
OutputOption = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to a file instead of standard output.")
]
TrustOption = Annotated[
    bool,
    Option("--trust-parameters", help="Use the parameters that the source holds.", rich_help_panel=_READING),
]
MapOption = Annotated[
    Path | None,
    Option(
        "--map",
        metavar="FILE",
        help="A CSV of key, sheet and address, for another layout.",
        rich_help_panel=_READING,
    ),
]
DecimalOption = Annotated[
    Decimal | None,
    Option(
        "--decimal",
        case_sensitive=False,
        help="The decimal mark of numbers stored as text.",
        rich_help_panel=_READING,
    ),
]
DateOrderOption = Annotated[
    DateOrder | None,
    Option(
        "--date-order",
        case_sensitive=False,
        help="The order of dates such as 03/04/2005.",
        rich_help_panel=_READING,
    ),
]


def conventions(decimal: Decimal | None, date_order: DateOrder | None = None) -> Conventions:
    return Conventions(decimal.value if decimal else None, date_order.value if date_order else None)


def read_options(
    study: str | None,
    parameters: Path | None,
    trust_parameters: bool,
    cell_map: Path | None,
    decimal: Decimal | None,
    date_order: DateOrder | None,
) -> ReadOptions:
    given = conventions(decimal, date_order)
    return ReadOptions(
        study=study,
        parameters=parameters,
        trust_parameters=trust_parameters,
        map=cell_map,
        decimal=given.decimal,
        date_order=given.date_order,
    )


def chosen_format(asked: Format | None, output: Path | None, default: Format = Format.TEXT) -> Format:
    suffix = output.suffix.lower() if output else ""
    if suffix in (".xlsx", ".xls", ".xlsm", ".ods"):
        raise UsageError(
            f"This command writes text, JSON or CSV, not a workbook. End {output} in .csv, which Excel opens."
        )
    return asked or {".json": Format.JSON, ".csv": Format.CSV, ".txt": Format.TEXT}.get(suffix, default)
