"""The supervisor's confidential list of undertakings."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qis_workbook.writer.output import StrPath, write_file
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.listing import Listing
from qis_workbook.writer.reports.register import register_report

if TYPE_CHECKING:
    import pandas as pd


class Register:
    """Get one from `register`. It names firms beside their figures, and is not for publication."""

    def __init__(self, listing: Listing, sources: Sequence[Path]) -> None:
        self.listing = listing
        self._sources = sources
        self.summary = listing.summary
        """One line on how many undertakings have each verdict."""

    def __repr__(self) -> str:
        return f"<Register: {self.summary}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One for each undertaking, with its headline figures in euros under their keys."""
        return self.listing.rows()

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows)

    def document(self, folder: StrPath | None = None) -> Document:
        return register_report(self.listing, Path(folder) if folder else None)

    def render(self, suffix: str, folder: StrPath | None = None) -> bytes:
        """What `write` would put in a file that ends so. It links to the returns only from a `folder`."""
        return render(self.document(folder), suffix)

    def write(self, path: StrPath, *, force: bool = False) -> None:
        """Write it as .xlsx, .html, .json, .csv or .txt."""
        write_file(path, self.render(str(path), Path(path).parent), sources=self._sources, force=force)
