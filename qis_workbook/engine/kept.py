"""What is slow to make of a built-in study, kept between runs in the user's cache folder.

That is its schedule, its formulas and its blank forms. Each is a few named texts, under their checksums and
a stamp of the files that made them. Whatever goes wrong with one, it is made again.
"""

import json
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar, cast

from qis_workbook.model.definition import Definition

Texts = dict[str, bytes]
"""By name, each in UTF-8."""

_Data = TypeVar("_Data")

_SEPARATOR = b"\xff"  # in no UTF-8 text
_PACKAGE = Path(__file__).parents[1]
_LOADED_AT = time.time_ns()
_built_in: set[Definition] = set()


def built_in(definition: Definition) -> Definition:
    """For a study that rests on nothing outside this package."""
    _built_in.add(definition)
    return definition


def kept(definition: Definition, what: str, make: Callable[[], Texts]) -> Texts:
    """What `make` gives, from an earlier run if there was one."""
    if definition not in _built_in or not (folder := cache_folder()) or not (stamp := _stamp()):
        return make()
    path = folder / f"{definition.name}.{what}"
    label = f"{path.name} {stamp}"
    with suppress(OSError):
        header, *items = path.read_bytes().split(_SEPARATOR)
        if header == _header(label, items):
            return dict(zip(map(bytes.decode, items[::2]), items[1::2], strict=True))
    texts = make()
    with suppress(OSError):
        _save(path, label, texts)
    return texts


def kept_json(definition: Definition, what: str, make: Callable[[], _Data]) -> _Data:
    """The same for plain data, of which a tuple comes back as a list."""
    texts = kept(definition, what, lambda: {what: json.dumps(make()).encode()})
    return cast(_Data, json.loads(texts[what]))


def _header(label: str, items: list[bytes]) -> bytes:
    return f"{label} {list(map(zlib.crc32, items))}".encode()


def cache_folder() -> Path | None:
    if (chosen := os.environ.get("QIS_CACHE")) is not None:
        return None if chosen.lower() in ("", "off") else Path(chosen)
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    folder = Path(base or os.path.expanduser(usual), "qis-workbook")  # noqa: PTH111, as there may be no home
    return folder if folder.is_absolute() else None


@cache
def _stamp() -> str | None:
    """`None` if a file has changed since the program started, which may then be running its old text."""
    try:
        xlsxwriter = find_spec("xlsxwriter")
        paths = [str(xlsxwriter and xlsxwriter.origin), *sorted(_files_in(_PACKAGE))]
        states = [(path, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path in paths for s in [os.stat(path)]]  # noqa: PTH116
    except OSError:
        return None
    if any(changed > _LOADED_AT for *_, changed in states):
        return None
    return sha256(ascii((sys.version, states)).encode()).hexdigest()


def _files_in(folder: str | Path) -> Iterator[str]:
    for entry in os.scandir(folder):
        if not entry.is_dir():
            yield entry.path
        elif entry.name != "__pycache__":
            yield from _files_in(entry.path)


def _save(path: Path, label: str, texts: Texts) -> None:
    """Another process sees the whole file or none."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        with draft.open("xb") as file:
            items = [item for name, text in texts.items() for item in (name.encode(), text)]
            file.write(_SEPARATOR.join([_header(label, items), *items]))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
