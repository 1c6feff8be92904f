"""What a form sends. Files stay in memory, and nothing in a form is ever taken for a path."""

import io
from collections.abc import Sequence
from typing import IO, Any, BinaryIO, TypeVar, get_args

from flask import Request, current_app, request

from qis_workbook.api.reading import ReadOptions
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import study_names
from qis_workbook.reader import limits
from qis_workbook.reader.spelling.conventions import DateOrder, DecimalMark, quoted

Option = TypeVar("Option", bound=str)

MAX_UPLOAD_BYTES = limits.MAX_FILE_BYTES
MAX_FILES = 5_000
_LONGEST_NAME = 150


class InMemoryRequest(Request):
    """Werkzeug would move a large upload into a temporary file."""

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return io.BytesIO()


def too_large() -> str:
    most = limits.megabytes(current_app.config["MAX_CONTENT_LENGTH"])
    return (
        f"The upload is too large: this page takes {most} and {MAX_FILES:,} files at a time. No return needs "
        "that much. For a larger market, give its folder to `qis register` and `qis aggregate`."
    )


def uploaded(field: str) -> list[BinaryIO]:
    """The files of a field, as streams that outlast the request."""
    return [labelled(file.read(), file.filename) for file in request.files.getlist(field) if file.filename]


def labelled(content: bytes, name: str) -> BinaryIO:
    """The name is for messages only."""
    last = name.replace("\\", "/").rpartition("/")[2]
    stream = io.BytesIO(content)
    stream.name = "".join(filter(str.isprintable, last))[-_LONGEST_NAME:] or "The file"
    return stream


def chosen(field: str, options: Sequence[Option]) -> Option | None:
    answer = request.form.get(field)
    if not answer:
        return None
    if answer not in options:
        raise UsageError(f"{quoted(answer)} is not on offer. Choose from {', '.join(options)}.")
    return options[options.index(answer)]


def read_options() -> ReadOptions:
    return {
        "study": chosen("study", study_names()),  # any other text could be the path of a study's code
        "decimal": chosen("decimal", get_args(DecimalMark)),
        "date_order": chosen("date_order", get_args(DateOrder)),
        "trust_parameters": "trust_parameters" in request.form,
    }
