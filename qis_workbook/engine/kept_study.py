"""A built-in study as an earlier run built it. To restore it takes a sixth of the time of its code."""

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, cast

from qis_workbook.engine.flattening import Flat, flattened, restored
from qis_workbook.engine.kept import built_in, found, keep
from qis_workbook.model import bounds, expressions, rules, types
from qis_workbook.model.definition import Definition
from qis_workbook.model.limits import Limit
from qis_workbook.model.rules import Check
from qis_workbook.model.succession import Succession
from qis_workbook.model.vocabulary import OPERATIONS

# What the program tells by its identity, and so must not be copied.
_CONSTANTS = [
    *OPERATIONS.values(),
    bounds.UNKNOWN,
    expressions.BLANK,
    *(each for each in vars(types).values() if isinstance(each, types.ValueType)),
    *(each for each in vars(rules).values() if isinstance(each, rules.Rule)),
]


class _Restored(Definition):
    """Its law and its successions load the study's code, so they wait until they are asked for."""

    _of_code: Flat

    @cached_property
    def _law_and_successions(self) -> Any:
        return restored(self._of_code, _CONSTANTS)

    @cached_property
    def law(self) -> Container[object]:
        return cast(Container[object], self._law_and_successions[0])

    @cached_property
    def successions(self) -> Mapping[str, Succession]:
        return cast(Mapping[str, Succession], self._law_and_successions[1])


def built_in_study(name: str, define: Callable[[], Definition]) -> Definition:
    """`define` must rest on nothing outside this package."""
    if (flats := found(name, "study")) is not None:
        return built_in(_restored(cache(define), *map(Flat._make, flats)))
    definition = define()
    keep(name, "study", lambda: list(map(tuple, _flattened(definition))))
    return built_in(definition)


def _flattened(definition: Definition) -> tuple[Flat, Flat]:
    fields = dict(vars(replace(definition)))  # without what it has worked out since
    of_code = fields.pop("law"), fields.pop("successions")
    del fields["checks_with"]
    return flattened(fields, _CONSTANTS), flattened(of_code, _CONSTANTS)


def _restored(define: Callable[[], Definition], fields: Flat, of_code: Flat) -> Definition:
    definition = object.__new__(_Restored)
    checks_with = partial(_checks_with, definition, define)
    vars(definition).update(restored(fields, _CONSTANTS), checks_with=checks_with, _of_code=of_code)
    return definition


def _checks_with(
    own: Definition, define: Callable[[], Definition], limits: Mapping[str, Limit]
) -> list[Check]:
    """Only the study's code can make checks for other limits. They are then moved over to our cells."""
    built = define()
    assert built.checks_with is not None
    flat = flattened(built.checks_with(limits), [*_CONSTANTS, *built.cells.values()])
    return cast(list[Check], restored(flat, [*_CONSTANTS, *own.cells.values()]))
