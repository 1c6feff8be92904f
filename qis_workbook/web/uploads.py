"""What a form sends. Files stay in memory, and nothing in a form is ever taken for a path."""

import io
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath
from typing import IO, Any

from flask import Request, current_app, request

from qis_workbook.errors import UsageError
from qis_workbook.reader import limits
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.web.options import Options, Upload, controls

MAX_UPLOAD_BYTES = limits.MAX_FILE_BYTES
MAX_FILES = 5_000
_LONGEST_NAME = 150
_NONE = Options()


class InMemoryRequest(Request):
    """Werkzeug would move a large upload into a temporary file."""

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return io.BytesIO()


def too_large() -> str:
    most = limits.megabytes(current_app.config["MAX_CONTENT_LENGTH"])
    return (
        f"The upload is too large: this page takes {most} and {MAX_FILES:,} files at a time. No return needs "
        "that much. For a larger market, drop its returns as one zip archive."
    )


def uploaded(field: str) -> list[Upload]:
    files = request.files.getlist(field)
    return [Upload(_label(file.filename), file.read()) for file in files if file.filename]


def _label(name: str) -> str:
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, last))[-_LONGEST_NAME:] or "The file"


def by_name(uploads: Iterable[tuple[str, bytes]]) -> dict[str, bytes]:
    """Two firms may both send `return.xlsx`. The second gets a number."""
    files: dict[str, bytes] = {}
    for name, content in uploads:
        suffix = PurePosixPath(name).suffix
        numbered = (f"{name.removesuffix(suffix)} ({n}){suffix}" for n in count(2))
        files[next(each for each in numbered if each not in files) if name in files else name] = content
    return files


def chosen_options(offered: Iterable[str], before: Options = _NONE) -> Options:
    """A file stays until another is sent, or the form names it under `without`."""
    chosen: dict[str, Any] = {}
    for name, control in controls().items():
        if name not in offered:
            continue
        answer = request.form.get(name) or None
        if control.kind == "tick":
            chosen[name] = answer is not None
        elif control.kind == "file":
            kept = None if name in request.form.getlist("without") else getattr(before, name)
            chosen[name] = next(iter(uploaded(name)), kept)
        elif answer is None or answer in (control.choices or ()):
            chosen[name] = answer
        else:  # any other text could be the path of a study's code
            raise UsageError(f"{quoted(answer)} is not on offer under “{control.label}”.")
    return replace(before, **chosen)
