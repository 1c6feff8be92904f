"""Plain values as JSON and CSV text."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from qis_workbook.reader.spelling.csv_guard import protect
from qis_workbook.validation.report import Report


def encoded(content: str | bytes, suffix: str) -> bytes:
    """For a file that ends so. Excel reads a CSV file as UTF-8 only if it starts with the mark."""
    if isinstance(content, bytes):
        return content
    needs_mark = suffix.lower() == ".csv" and not content.isascii()
    return content.encode("utf-8-sig" if needs_mark else "utf-8", "backslashreplace")


def to_json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False, default=date.isoformat) + "\n"


def to_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_field(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _field(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return protect(value)
    if isinstance(value, list | tuple):
        return "|".join(map(str, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def values_as_json(study: str, values: Mapping[str, object]) -> str:
    """A source that reads back to the same return."""
    return to_json({"study": study, **values})


def values_as_csv(study: str, values: Mapping[str, object]) -> str:
    """A source that reads back to the same return."""
    pairs = {"study": study, **values}.items()
    return to_csv(("key", "value"), ({"key": key, "value": value} for key, value in pairs))


def reports_as_csv(reports: Iterable[Report]) -> str:
    """A row for each finding, and one for each file that has none."""
    finding_columns = ("rule", "severity", "sheet", "address", "key", "message")
    rows = [
        report | finding
        for report in map(Report.to_dict, reports)
        for finding in report["findings"] or [dict.fromkeys(finding_columns)]
    ]
    return to_csv(("file", "study", "verdict", *finding_columns), rows)
