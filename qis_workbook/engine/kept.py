"""What is slow to make of a built-in study, kept between runs in the user's cache folder.

That is its definition, schedule, formulas and blank forms. Each is plain data, under its checksum and a
stamp of the files that made it. Whatever goes wrong with one, it is made again. `marshal` loads three times
as fast as JSON, and calls nothing either.
"""

import marshal
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

from qis_workbook.model.definition import Definition

_Data = TypeVar("_Data")
_State = tuple[str, int, int, int]

_PACKAGE = Path(__file__).parents[1]
_LOADED_AT = time.time_ns()
_built_in: set[Definition] = set()


def built_in(definition: Definition) -> Definition:
    """For a study that rests on nothing outside this package."""
    _built_in.add(definition)
    return definition


def is_built_in(definition: Definition) -> bool:
    return definition in _built_in


def kept(definition: Definition, what: str, make: Callable[[], _Data]) -> _Data:
    """What `make` gives, from an earlier run if there was one."""
    if not is_built_in(definition):
        return make()
    if (earlier := found(definition.name, what)) is not None:
        return cast(_Data, earlier)
    data = make()
    keep(definition.name, what, lambda: data)
    return data


def found(study: str, what: str) -> Any:
    if (path := _path(study, what)) is not None:
        with suppress(OSError):
            whole = path.read_bytes()
            content = memoryview(whole)[whole.find(b"\n") + 1 :]
            if whole.startswith(_header(path, content)):
                return marshal.loads(content)
    return None


def keep(study: str, what: str, make: Callable[[], Any]) -> None:
    """Another process sees the whole file or none. Where none can be written, nothing is made."""
    if (path := _path(study, what)) is not None:
        draft = path.with_suffix(f".{os.urandom(8).hex()}")
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                with draft.open("xb") as file:
                    content = marshal.dumps(make())
                    file.writelines([_header(path, content), content])
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def _header(path: Path, content: bytes | memoryview) -> bytes:
    return f"{path.name} {_stamp()} {zlib.crc32(content)}\n".encode()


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
        states = [_state(Path(str(xlsxwriter and xlsxwriter.origin))), *_states_in(_PACKAGE)]
    except OSError:
        return None
    if (latest := max(state[-1] for state in states)) > _LOADED_AT:
        return None
    # This early version of the format gives the same bytes for the same values.
    return f"{latest}-{zlib.crc32(marshal.dumps((sys.version, sorted(states)), 2))}"


def _states_in(folder: os.PathLike[str]) -> Iterator[_State]:
    for entry in os.scandir(folder):
        if not entry.is_dir():
            yield _state(entry)
        elif entry.name != "__pycache__":
            yield from _states_in(entry)


def _state(file: Path | os.DirEntry[str]) -> _State:
    status = file.stat()
    return os.fspath(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns
