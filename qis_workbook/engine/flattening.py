"""A web of objects as plain data, and back in a few steps that each make thousands of them.

Every object has a number, and is written as the numbers of its parts. Unlike a pickle, the data can have
nothing called. It only names classes, functions and members of enumerations, of the model and the studies.

Most objects are parts of formulas, of which a run looks into few. Each is filled in when it is first used.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import partial
from importlib import import_module
from itertools import chain, repeat
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from qis_workbook.model.expressions import Call

_PACKAGES = ("qis_workbook.findings", "qis_workbook.model.", "qis_workbook.studies.")
_NUMBER = "<i4"
_ATOMS = {str, int, float, bool, type(None)}

# For each kind of container: its name, its parts, and how it is made from a tuple of those.
_CONTAINERS: dict[type, tuple[str, Callable[[Any], Iterable[object]], Callable[[Any], object]]] = {
    tuple: ("tuple", iter, tuple),
    list: ("list", iter, list),
    frozenset: ("frozenset", iter, frozenset),
    dict: ("dict", lambda d: chain(*d.items()), lambda xs: dict(zip(xs[::2], xs[1::2], strict=True))),
    partial: ("partial", lambda p: (p.func, *p.args), lambda xs: partial(*xs)),
    type(Path()): ("path", lambda path: path.parts, lambda xs: Path(*xs)),
}
_MAKERS = {name: make for name, _, make in _CONTAINERS.values()}


class Flat(NamedTuple):
    plan: dict[str, Any]
    """Texts and numbers, names, and groups of alike objects, in the order of their numbers."""
    parts: bytes
    """The number of the whole; and those of the parts of each container and each instance."""
    call_starts: bytes
    """Where those of each call begin in `call_parts`."""
    call_parts: bytes


def flattened(whole: object, given: Sequence[object]) -> Flat:
    """`given` are objects that will be there again, and are not to be copied."""
    found = _Census(whole, given)
    containers, instances = dict(sorted(found.containers.items())), found.instances
    contained, instanced = list(chain(*containers.values())), list(chain(*instances.values()))
    parts = [found.whole, *chain.from_iterable(map(found.parts.__getitem__, contained + instanced))]
    outer = found.calls.intersection(parts)
    calls = sorted(found.calls, key=lambda call: (call not in outer, call))
    numbers = np.argsort([*calls, *range(len(given)), *found.atoms, *found.named, *instanced, *contained])
    plan = {
        "calls": (len(outer), len(calls)),
        "atoms": list(found.atoms.values()),
        "named": list(found.named.values()),
        "instances": [(_name_of(kind), fields, len(group)) for (kind, fields), group in instances.items()],
        "containers": [(name, size, len(group)) for (_, name, size), group in containers.items()],
    }
    of_calls = [found.parts[call] for call in calls]
    starts = np.cumsum([0, *map(len, of_calls)])
    tables = numbers[parts], starts, numbers[list(chain(*of_calls))]
    return Flat(plan, *(table.astype(_NUMBER).tobytes() for table in tables))


def restored(flat: Flat, given: Sequence[object]) -> Any:
    """Instances are made empty and filled in last, since only through them can an object lead to itself."""
    plan, numbers = flat.plan, np.frombuffer(flat.parts, _NUMBER)
    singles = [*given, *plan["atoms"], *map(_named, plan["named"])]
    outer, made = plan["calls"]
    groups = plan["instances"] + plan["containers"]
    objects = np.empty(made + len(singles) + sum(count for *_, count in groups), object)
    read = 1

    def add(new: Iterable[object], count: int) -> slice:
        nonlocal made
        place = slice(made, made := made + count)
        objects[place] = np.fromiter(new, object, count)
        return place

    def next_numbers(count: int) -> Any:
        nonlocal read
        return numbers[read : (read := read + count)]

    calls = _Calls(flat, objects)
    objects[:outer] = np.fromiter(map(_LateCall, repeat(calls), range(outer)), object, outer)
    add(singles, len(singles))
    places = [add(map(object.__new__, repeat(_named(name))), count) for name, _, count in plan["instances"]]
    for name, size, count in plan["containers"]:
        parts = iter(objects.take(next_numbers(size * count)).tolist())
        rows = zip(*[parts] * size, strict=True) if size else repeat(())
        add(map(_MAKERS.get(name) or partial(tuple.__new__, _named(name)), rows), count)
    for place, (_, fields, count) in zip(places, plan["instances"], strict=True):
        instances, table = objects[place].tolist(), next_numbers(count * len(fields)).reshape(count, -1)
        is_frozen = "__setattr__" in vars(type(instances[0]))
        for field, column in zip(fields, table.T, strict=True):
            values = objects.take(column).tolist()
            deque(map(object.__setattr__ if is_frozen else setattr, instances, repeat(field), values), 0)
    return objects[numbers[0]]


class _Calls:
    """The calls have the first numbers. One that is only a part of other calls is not made beforehand."""

    def __init__(self, flat: Flat, objects: Any) -> None:
        self._starts = np.frombuffer(flat.call_starts, _NUMBER)
        self._parts = np.frombuffer(flat.call_parts, _NUMBER)
        self._objects, self._count = objects, len(self._starts) - 1

    def parts_of(self, call: int) -> list[Any]:
        numbers = self._parts[self._starts.item(call) : self._starts.item(call + 1)].tolist()
        for number in numbers:
            if number < self._count and self._objects[number] is None:
                self._objects[number] = _LateCall(self, number)
        return [self._objects[number] for number in numbers]


class _LateCall(Call):
    __slots__ = ("_calls", "_number")

    def __init__(self, calls: _Calls, number: int) -> None:
        self._calls, self._number = calls, number

    def __getattr__(self, name: str) -> Any:
        """Python asks this only while the slot is empty."""
        self.operation, self.sort, self.bounds, self.may_be_blank, self._as_number, *operands = (
            self._calls.parts_of(self._number)
        )
        self.operands = tuple(operands)
        return object.__getattribute__(self, name)


def _parts_of(call: Call) -> tuple[object, ...]:
    return call.operation, call.sort, call.bounds, call.may_be_blank, call._as_number, *call.operands


class _Census:
    """Finds every object once, and gives it a ticket. Equal texts, numbers and tuples share one."""

    def __init__(self, whole: object, given: Sequence[object]) -> None:
        self.atoms: dict[int, object] = {}
        self.named: dict[int, str] = {}
        self.instances: dict[tuple[type, tuple[str, ...]], list[int]] = defaultdict(list)
        """By class and fields."""
        self.containers: dict[tuple[int, str, int], list[int]] = defaultdict(list)
        """By how many containers lie within each other, by class, and by size."""
        self.calls: set[int] = set()
        self.parts: dict[int, tuple[int, ...]] = {}
        self._heights = [0] * len(given)
        self._by_identity = {id(each): ticket for ticket, each in enumerate(given)}
        self._by_value: dict[object, int] = {}
        self._alive: list[object] = []  # or another might get its identity
        self._unopened: list[tuple[int, Iterable[object]]] = []
        self.whole = self._ticket(whole)
        while self._unopened:
            ticket, parts = self._unopened.pop()
            self.parts[ticket] = self._tickets(parts)

    def _tickets(self, objects: Iterable[object]) -> tuple[int, ...]:
        known = self._by_identity.get
        return tuple([known(id(each)) or self._ticket(each) for each in objects])

    def _ticket(self, each: object) -> int:
        if id(each) not in self._by_identity:
            self._alive.append(each)
            self._by_identity[id(each)] = self._sorted(each)
        return self._by_identity[id(each)]

    def _sorted(self, each: Any) -> int:
        kind = type(each)
        if isinstance(each, Call):
            self.calls.add(ticket := self._new(0, id(each)))
            self._unopened.append((ticket, _parts_of(each)))
        elif kind in _ATOMS:
            ticket = self._new(0, repr(each))
            self.atoms[ticket] = each
        elif isinstance(each, tuple) or (kind in _CONTAINERS and not getattr(each, "keywords", None)):
            name, parts_of, _ = _CONTAINERS.get(kind) or (_name_of(kind), iter, None)
            parts = self._tickets(parts_of(each))
            height = 1 + max(map(self._heights.__getitem__, parts), default=0)
            ticket = self._new(height, (kind, parts) if isinstance(each, tuple) else id(each))
            if ticket not in self.parts:
                self.parts[ticket] = parts
                self.containers[height, name, len(parts)].append(ticket)
        elif isinstance(each, FunctionType | Enum) or not kind.__module__.startswith(_PACKAGES):
            ticket = self._new(0, id(each))
            self.named[ticket] = _name_of(each)
        else:
            ticket, fields = self._new(0, id(each)), _fields_of(each)
            self.instances[kind, tuple(fields)].append(ticket)
            self._unopened.append((ticket, fields.values()))
        return ticket

    def _new(self, height: int, value: object) -> int:
        ticket = self._by_value.setdefault(value, len(self._heights))
        if ticket == len(self._heights):
            self._heights.append(height)
        return ticket


def _fields_of(instance: object) -> dict[str, object]:
    state: Any = object.__getstate__(instance)
    return {**(state[0] or {}), **state[1]} if isinstance(state, tuple) else state or {}


def _name_of(each: Any) -> str:
    owner = each if isinstance(each, type | FunctionType) else type(each)
    name = f"{owner.__module__}:{owner.__qualname__}"
    if not (name.startswith(_PACKAGES) and owner.__qualname__.isidentifier()):
        raise TypeError(f"{name} cannot be kept. Use a class or a plain function of the model or a study.")
    return name if owner is each else f"{name}.{each.name}"


def _named(name: str) -> Any:
    module, _, path = name.partition(":")
    first, _, member = path.partition(".")
    found: Any = getattr(import_module(module), first) if module.startswith(_PACKAGES) else None
    if getattr(found, "__module__", None) != module:
        raise TypeError(f"{name} is not of the model or a study.")
    return found[member] if member else found
