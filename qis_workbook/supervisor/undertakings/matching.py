"""Tells which returns, and which lines of a list, are of one undertaking."""

from collections import defaultdict
from typing import Generic, NamedTuple, TypeVar
from unicodedata import normalize

Thing = TypeVar("Thing")


class Identity(NamedTuple):
    """As it is compared. A blank is unknown."""

    id: str
    name: str
    country: str | None


def identity(identifier: str, name: str, country: str | None) -> Identity:
    """Blind to case and spaces; a name also to accents and punctuation."""
    letters = "".join(filter(str.isalnum, normalize("NFKD", name.casefold())))
    return Identity("".join(identifier.casefold().split()), letters, country)


class Directory(Generic[Thing]):
    """Finds an undertaking by its identifier or, where either side has none, by its name."""

    def __init__(self) -> None:
        self._by_id = defaultdict[str, list[tuple[Identity, Thing]]](list)
        self._by_name = defaultdict[str, list[tuple[Identity, Thing]]](list)

    def add(self, who: Identity, thing: Thing) -> None:
        self._by_id[who.id].append((who, thing))
        self._by_name[who.name].append((who, thing))

    def find(self, who: Identity) -> Thing | None:
        alike = [*self._by_id[who.id]] if who.id else []
        if who.name:
            alike += [each for each in self._by_name[who.name] if not (who.id and each[0].id)]
        return next((thing for other, thing in alike if _is_same(who, other)), None)


def _is_same(who: Identity, other: Identity) -> bool:
    """For two with one identifier or one name. Each country gives its own, so either may recur abroad."""
    if who.country == other.country or None in (who.country, other.country):
        return True
    return bool(who.id and other.id) and who.name == other.name
