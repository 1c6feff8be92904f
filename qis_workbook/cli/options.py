"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from qis_workbook.cli.parameters import Argument, Option, Together
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.reader.spelling.conventions import Conventions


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

Sources = Annotated[
    list[Path],
    Argument(metavar="SOURCE...", help="Workbooks, CSV or JSON files, later over earlier; or one recipe."),
]
StudyOption = Annotated[
    str | None,
    Option(
        "--study", metavar="STUDY", help="The study's name or .py file, where the source does not settle it."
    ),
]
TaxonomyOption = Annotated[
    str | None,
    Option("--taxonomy", metavar="VERSION", help="EIOPA's, such as 2.8.2. By default, that of the date."),
]
ParametersOption = Annotated[
    Path | None,
    Option("--parameters", metavar="FILE", help="A TOML file of parameters that replace the study's."),
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change an input or a parameter. May be repeated."),
]
WorkingsOption = Annotated[
    Path | None, Option("--workings", metavar="FILE", help="Also write the figures behind what is derived.")
]
PreviousOption = Annotated[
    Path | None,
    Option("--previous", metavar="RETURN", help="Warn of large moves since this earlier return."),
]
FormatOption = Annotated[
    Format | None,
    Option("--format", help="By default, what the name after -o suggests."),
]
OutputOption = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to a file instead of standard output.")
]
FiguresOption = Annotated[
    list[str] | None,
    Option("--keys", metavar="KEY,...", help="Further figures to give. A * stands for any text."),
]
EstimateOption = Annotated[
    bool, Option("--estimate", help="Take the results of the firm's own models in proportion to a shock.")
]
ReportOption = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="An .html, .xlsx, .json, .csv or .txt file.")
]
PrintedOption = Annotated[Format, Option("--format", help="Of what is printed.")]
TrustOption = Annotated[
    bool,
    Option("--trust-parameters", help="Use the parameters that the source holds.", panel=_READING),
]
MapOption = Annotated[
    Path | None,
    Option(
        "--map",
        metavar="FILE",
        help="A CSV of key, sheet and address, for another layout.",
        panel=_READING,
    ),
]
DecimalOption = Annotated[
    Decimal | None,
    Option(
        "--decimal",
        help="The decimal mark of numbers stored as text.",
        panel=_READING,
    ),
]
DateOrderOption = Annotated[
    DateOrder | None,
    Option(
        "--date-order",
        help="The order of dates such as 03/04/2005.",
        panel=_READING,
    ),
]
EncodingOption = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="NAME",
        help="The code page of a text file, such as cp1250.",
        panel=_READING,
    ),
]


def conventions(
    decimal: Decimal | None, date_order: DateOrder | None = None, encoding: str | None = None
) -> Conventions:
    return Conventions(
        decimal.value if decimal else None, date_order.value if date_order else None, encoding=encoding
    )


def _reading(
    study: StudyOption = None,
    parameters: ParametersOption = None,
    trust_parameters: TrustOption = False,
    cell_map: MapOption = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
) -> Reading:
    return Reading(study, parameters, trust_parameters, cell_map, conventions(decimal, date_order, encoding))


ReadingOptions = Annotated[Reading, Together(_reading)]


def chosen_format(asked: Format | None, output: Path | None, default: Format = Format.TEXT) -> Format:
    suffix = output.suffix.lower() if output else ""
    if suffix in (".xlsx", ".xls", ".xlsm", ".ods"):
        raise UsageError(
            f"This command writes text, JSON or CSV, not a workbook. End {output} in .csv, which Excel opens."
        )
    if suffix in (".html", ".htm"):
        raise UsageError(
            f"This command writes text, JSON or CSV, not a web page. End {output} in .txt or .csv."
        )
    return asked or {".json": Format.JSON, ".csv": Format.CSV, ".txt": Format.TEXT}.get(suffix, default)
