"""Tells which returns, and which lines of a list, are of one undertaking."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar
from unicodedata import normalize

Thing = TypeVar("Thing")

_PLACEHOLDER = re.compile(
    "0+|x+|9{4,}|n[acdv]|ka|nan|nil|null|none|no|no(?:id|lei)|not(?:applicable|available|assigned|known)"
    "|unknown|missing|pending|tb[acd]|todo|test|dummy"
)


class Identity(NamedTuple):
    """As it is compared. A blank is unknown."""

    id: str
    name: str
    country: str | None


def identity(identifier: str, name: str, country: str | None) -> Identity:
    """Blind to case, spaces and leading zeros, which Excel drops; a name also to accents and marks."""
    code = "".join(identifier.casefold().split()).lstrip("0")
    return Identity(code if _letters(identifier) else "", _letters(name), country)


def _letters(text: str) -> str:
    """A placeholder has none."""
    letters = "".join(filter(str.isalnum, normalize("NFKD", text.casefold())))
    return "" if _PLACEHOLDER.fullmatch(letters) else letters


class Directory(Generic[Thing]):
    """Finds an undertaking by its identifier or, where either side has none, by its name."""

    def __init__(self) -> None:
        self._by_id = defaultdict[str, list[tuple[Identity, Thing]]](list)
        self._by_name = defaultdict[str, list[tuple[Identity, Thing]]](list)

    def add(self, who: Identity, thing: Thing) -> None:
        self._by_id[who.id].append((who, thing))
        self._by_name[who.name].append((who, thing))

    def find(self, who: Identity) -> Thing | None:
        return next(self.find_all(who), None)

    def find_all(self, who: Identity) -> Iterator[Thing]:
        alike = [*self._by_id[who.id]] if who.id else []
        if who.name:
            alike += [each for each in self._by_name[who.name] if not (who.id and each[0].id)]
        return (thing for other, thing in alike if _is_same(who, other))


def _is_same(who: Identity, other: Identity) -> bool:
    """For two with one identifier or one name. Each country gives its own, so either may recur abroad."""
    if who.country == other.country or None in (who.country, other.country):
        return True
    return bool(who.id and other.id) and who.name == other.name
