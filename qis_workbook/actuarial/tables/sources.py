"""Where a raw table is, and how it is written."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qis_workbook.reader.spelling.conventions import Conventions

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class TableSource:
    name: str
    """What messages call it. Without a `content`, it is the path of a file."""
    content: bytes | pd.DataFrame | None = field(default=None, repr=False)
    sheet: str | None = None
    conventions: Conventions = field(default_factory=Conventions)

    @property
    def frame(self) -> pd.DataFrame | None:
        return None if isinstance(self.content, bytes) else self.content

    def file(self) -> str | io.BytesIO:
        """For a table that is no data frame."""
        return named_stream(self.content, self.name) if isinstance(self.content, bytes) else self.name


def named_stream(content: bytes, name: str) -> io.BytesIO:
    stream = io.BytesIO(content)
    stream.name = name
    return stream
