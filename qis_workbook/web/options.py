"""How an upload is read: what a person can choose, before the drop or after it."""

import io
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from qis_workbook.api.reading import ReadOptions, reading_of
from qis_workbook.pipeline.catalogue import CAPTIONS, caption_of, study_names
from qis_workbook.pipeline.options import Reading
from qis_workbook.reader.spelling.conventions import DateOrder, DecimalMark
from qis_workbook.supervisor.aggregates.groups import Grouping


class _Rereadable(io.BytesIO):
    """Once it is read to its end, it starts again: a parameter file is read anew for each return."""

    def read(self, size: int | None = -1, /) -> bytes:
        if not (content := super().read(size)):
            self.seek(0)
        return content


class Upload(NamedTuple):
    name: str
    """A label, and never a path."""
    content: bytes

    def open(self) -> BinaryIO:
        stream = _Rereadable(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Options:
    study: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    trust_parameters: bool = False
    parameters: Upload | None = None
    map: Upload | None = None
    by: Grouping | None = None
    expected: Upload | None = None

    def for_reading(self) -> ReadOptions:
        return {
            "study": self.study,
            "decimal": self.decimal,
            "date_order": self.date_order,
            "encoding": self.encoding,
            "trust_parameters": self.trust_parameters,
            "parameters": self.parameters and self.parameters.open(),
            "map": self.map and self.map.open(),
        }

    def reading(self) -> Reading:
        return reading_of(self.for_reading())


class Control(NamedTuple):
    """An option as the page offers it: a menu, a tick or a file."""

    label: str
    kind: str = "menu"
    default: str = ""
    """What it means to leave a menu alone; or what a file must be."""
    choices: dict[str, str] | None = None

    def shown(self, value: object) -> str:
        if isinstance(value, Upload):
            return f"{self.label}: {value.name}"
        return f"{self.label}: {self.choices[str(value)]}" if self.choices else self.label


def studies() -> dict[str, str]:
    """Their titles by name, the most used first."""
    return {name: caption_of(name).title for name in (*CAPTIONS, *study_names())}


def controls() -> dict[str, Control]:
    """By the names of the options, which are those of the commands' flags."""
    refuse = "refuse what is ambiguous"
    return {
        "study": Control("Study", default="as the file says", choices=studies()),
        "decimal": Control(
            "Decimal mark", default=refuse, choices={"point": "point (1,234.5)", "comma": "comma (1.234,5)"}
        ),
        "date_order": Control(
            "Order of dates", default=refuse, choices={"dmy": "day first", "mdy": "month first"}
        ),
        "encoding": Control("Encoding", default="as the file shows", choices=_ENCODINGS),
        "trust_parameters": Control("Accept changed parameters", "tick"),
        "parameters": Control("Parameter file", "file", "TOML, as for a national edition"),
        "map": Control("Mapping file", "file", "for a workbook of another layout"),
        "by": Control(
            "Break the market down",
            default="not at all",
            choices={"country": "by country", "undertaking": "by kind of undertaking", "size": "by size"},
        ),
        "expected": Control("List of those expected", "file", "a table of names or ids"),
    }


_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1253": "Greek",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
}

OF_TEXT = ("study", "decimal", "date_order", "encoding")
OF_A_CLOSING = (*OF_TEXT, "trust_parameters")
OF_A_RETURN = (*OF_TEXT, "parameters", "map", "trust_parameters")
OF_A_MARKET = ("by", "expected", *OF_A_RETURN)
