"""The refusals that every format shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qis_workbook.errors import UnreadableError
from qis_workbook.reader.formats.grid import Contents, Tab
from qis_workbook.reader.limits import Allowance


def password_protected(name: str) -> UnreadableError:
    return UnreadableError(f"{name} is protected by a password. Open it, and save a copy without one.")


def not_a_workbook(name: str) -> UnreadableError:
    return UnreadableError(f"{name} is a document of another kind, not a workbook. Use the workbook itself.")


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turns whatever goes wrong in a parser into a refusal.

    The net is wide on purpose: on damaged bytes, zipfile, zlib, expat, struct and xlrd between them
    raise a dozen kinds of exception, and promise none. The cause stays attached.
    """
    try:
        yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:
        raise UnreadableError(
            f"{name} is damaged or cut short. Get a new copy, or repair it in Excel and save it again."
        ) from error


def lazy_tab(title: str, load: Callable[[], Contents], allowance: Allowance) -> Tab:
    """A tab that refuses damage when it comes to be read."""

    @refusing_damage(allowance.name)
    def loaded() -> Contents:
        contents = load()
        # A file keeps a text once, however many cells have it. Whoever reads them pays for each.
        allowance.spend_characters(sum([len(each) for each in contents.values.values() if type(each) is str]))
        return contents

    return Tab(title, loaded)
