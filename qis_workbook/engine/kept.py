"""What is slow to make of a built-in study, kept between runs in the user's cache folder.

That is its definition, schedule, formulas and blank forms. Each is a few named items, under their checksums
and a stamp of the files that made them. Whatever goes wrong with one, it is made again.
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

Items = dict[str, bytes]

_Data = TypeVar("_Data")

_PACKAGE = Path(__file__).parents[1]
_LOADED_AT = time.time_ns()
_built_in: set[Definition] = set()


def built_in(definition: Definition) -> Definition:
    """For a study that rests on nothing outside this package."""
    _built_in.add(definition)
    return definition


def is_built_in(definition: Definition) -> bool:
    return definition in _built_in


def kept(definition: Definition, what: str, make: Callable[[], Items]) -> Items:
    """What `make` gives, from an earlier run if there was one."""
    if not is_built_in(definition):
        return make()
    if (earlier := found(definition.name, what)) is not None:
        return earlier
    items = make()
    keep(definition.name, what, lambda: items)
    return items


def kept_json(definition: Definition, what: str, make: Callable[[], _Data]) -> _Data:
    """The same for plain data, of which a tuple comes back as a list."""
    items = kept(definition, what, lambda: {what: json.dumps(make()).encode()})
    return cast(_Data, json.loads(items[what]))


def found(study: str, what: str) -> Items | None:
    if (path := _path(study, what)) is not None:
        with suppress(OSError, ValueError, TypeError), path.open("rb") as file:
            header, most = file.readline(), path.stat().st_size
            _, contents = json.loads(header)
            items = {name: file.read(min(size, most)) for name, size, _ in contents}
            if header == _header(path, items) and not file.read(1):
                return items
    return None


def keep(study: str, what: str, make: Callable[[], Items]) -> None:
    """Another process sees the whole file or none. Where none can be written, nothing is made."""
    if (path := _path(study, what)) is not None:
        draft = path.with_suffix(f".{os.urandom(8).hex()}")
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                with draft.open("xb") as file:
                    items = make()
                    file.writelines([_header(path, items), *items.values()])
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def _header(path: Path, items: Items) -> bytes:
    contents = [(name, len(item), zlib.crc32(item)) for name, item in items.items()]
    return f"{json.dumps([f'{path.name} {_stamp()}', contents])}\n".encode()


def _path(study: str, what: str) -> Path | None:
    folder = cache_folder()
    return folder / f"{study}.{what}" if folder and _stamp() else None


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
