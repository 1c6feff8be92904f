"""Tells the reports that this program writes, which often land among the returns."""

import re
import zipfile
from pathlib import Path

from qis_workbook.reader.formats.encoding import opening_text

_OPENING_BYTES = 4096
# A return in JSON is an object, and in CSV it starts with other columns.
_REPORT_TEXT = re.compile(r'\s*\[\s*(\]|\{\s*"(file|group|firm)")|(file|group|firm),\w+,\w+,')
_REPORT_TITLE = b": market report</dc:title>"


def is_own_report(path: Path) -> bool:
    try:
        if not zipfile.is_zipfile(path):
            with path.open("rb") as stream:
                return bool(_REPORT_TEXT.match(opening_text(stream.read(_OPENING_BYTES))))
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            return _REPORT_TITLE in properties.read(_OPENING_BYTES)
    except Exception:  # whatever is damaged is for the reader to describe
        return False
