"""Tells the reports that this program writes, which often land among the returns."""

import re
import zipfile
from pathlib import Path

from qis_workbook.reader.formats.encoding import opening_text
from qis_workbook.supervisor.inbox.deliveries import Delivery

MARKED_COPIES = ".qis-marked"
"""A file of this name says that its folder holds marked copies, which are no resubmissions."""

_OPENING_BYTES = 4096
# A return in JSON is an object, and in CSV it starts with other columns.
_REPORT_TEXT = re.compile(
    r'\s*\[\s*(\]|\{\s*"(file|group|firm|name|key": "[^"]*",\s*"label)")'
    r"|(file|group|firm),\w+,\w+,|name,id,country,undertaking,date,verdict,|key,label,step,value"
)
_REPORT_TITLE = re.compile(
    rb": ((market|impact|stress|allocation) report|register of (returns|filings)|capital projection|workings)"
    rb"</dc:title>"
)


def is_own_report(file: Delivery) -> bool:
    try:
        with file.open() as stream:
            if not (opening := stream.read(_OPENING_BYTES)).startswith(b"PK"):
                return bool(_REPORT_TEXT.match(opening_text(opening)))
            with zipfile.ZipFile(stream) as archive, archive.open("docProps/core.xml") as properties:
                return bool(_REPORT_TITLE.search(properties.read(_OPENING_BYTES)))
    except Exception:  # whatever is damaged is for the reader to describe
        return False


def holds_marked_copies(folder: Path) -> bool:
    return (folder / MARKED_COPIES).is_file()
