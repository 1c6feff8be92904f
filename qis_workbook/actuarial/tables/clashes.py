"""Where derived inputs and the base return do not fit together, it is for the user to choose."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, lru_cache, partial
from math import isclose
from statistics import quantiles

from qis_workbook.errors import UsageError
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, sources_of
from qis_workbook.model.definition import Definition, matches
from qis_workbook.model.expressions import Call, Expr
from qis_workbook.model.types import Value
from qis_workbook.wording import counted, listed

Inputs = Mapping[str, Value]
_Override = tuple[Cell, Callable[[], list[Cell]]]
"""An amount that stands in for a formula, and what gives the amounts that the formula rests on."""

_OUT_OF_SCALE = 300
"""Times the firm's usual amount, either way. A wrong unit is 1,000 times the right one."""
_FEWEST_AMOUNTS = 8


def refuse_other_scale(
    definition: Definition, base: Inputs, derived: Inputs, usual: float, scale: float
) -> None:
    """`usual` is about how many times the firm's larger amounts the largest from such a table is.

    `scale` takes the table's amounts to the return's unit.
    """
    typed, found = (_amounts(definition, each) for each in (base, derived))
    if len(typed) < _FEWEST_AMOUNTS or not found:
        return
    larger, unit = quantiles(typed)[-1], base.get("general.unit")
    if not 1 / _OUT_OF_SCALE < max(found) * scale / larger / usual < _OUT_OF_SCALE:
        doubt = (
            f"its unit may not be the return's, {unit}. State it: 1, 1000 or 1000000, as --unit 1, or as "
            "unit = 1 in a recipe."
            if scale == 1
            else "it may not be in whole units, as a currency alone in its title or headings says. Write the "
            "unit there, as in Value (EUR 000), or pass --unit 1."
        )
        raise UsageError(
            f"The table gives amounts of up to {max(found) * scale:,.0f}, where the return's larger ones are "
            f"about {larger:,.0f}, so {doubt}"
        )


def _amounts(definition: Definition, inputs: Inputs) -> list[float]:
    return [
        abs(value)
        for key, value in inputs.items()
        if value and isinstance(value, float) and definition.cells[key].type.name == "money"
    ]


def overwritten(definition: Definition, base: Inputs, derived: Inputs, scale: float) -> list[str]:
    """What the return has, and the table would change or clear. `scale` takes its amounts to the return's."""

    def differs(key: str, typed: Value, new: Value) -> bool:
        if not (isinstance(typed, float) and isinstance(new, float)):
            return typed != new
        if definition.cells[key].type.name == "money":
            return not isclose(typed, new * scale, abs_tol=0.5)  # as it was typed, rounded
        return not isclose(typed, new, rel_tol=1e-6)

    return [key for key, new in derived.items() if base.get(key) and differs(key, base[key], new)]


def overriding(definition: Definition, base: Inputs, derived: Inputs) -> list[str]:
    """What the return has in place of a formula that rests on the table, such as an own model's result."""
    typed, found = base.keys() - derived.keys(), dict[str, None]()
    for own, amounts in _overrides(definition):
        if own.key in typed and own.key not in found:
            elsewhere = (each for each in amounts() if each.key in typed and each.table is not own.table)
            if any(derived.get(each.key) for each in amounts()) and not any(base[e.key] for e in elsewhere):
                found[own.key] = None
    return list(found)


@lru_cache(32)
def _overrides(definition: Definition) -> list[_Override]:
    return [each for cell in definition.cells.values() for each in _overrides_in(cell)]


@cache  # the studies between two laws share their cells
def _overrides_in(cell: Cell) -> list[_Override]:
    def amounts(own: Cell, formula: Expr) -> list[Cell]:
        found = (each for each in sources_of(formula) if each.type.name == "money")
        # Another row of its list is another name's, and no stand-in for this one.
        return [each for each in found if each.table is not own.table or each.row is own.row]

    pairs = () if cell.formula is None else _stand_ins(cell.formula)
    return [
        (own, cache(partial(amounts, own, formula))) for own, formula in pairs if own.type.name == "money"
    ]


def _stand_ins(expr: Expr) -> Iterator[tuple[Cell, Expr]]:
    """Each input of which a formula asks whether it is given, with what it takes if not."""
    if isinstance(expr, Call):
        if expr.operation is op.IF and isinstance(test := expr.operands[0], Call):
            asked = test.operands[0]
            if test.operation is op.IS_NUMBER and isinstance(asked, Cell):
                yield asked, expr.operands[2]
        for operand in expr.operands:
            yield from _stand_ins(operand)


def settled(
    derived: Inputs, clashes: Mapping[str, list[str]], keep: Collection[str], give_up: Collection[str]
) -> dict[str, Value]:
    """Without what the return keeps, and clearing what it gives up. `clashes` are by their cause."""
    inputs, faults, open_keys = dict(derived), [], []
    for cause, keys in clashes.items():
        kept = [key for key in keys if matches(key, keep)]
        inputs |= {key: derived.get(key) for key in keys if matches(key, give_up)}
        inputs = {key: value for key, value in inputs.items() if key not in kept}
        if unsaid := [key for key in keys if key not in kept and not matches(key, give_up)]:
            faults.append(f"The return has {counted(len(unsaid), 'input')} {cause}: {listed(unsaid, 8)}.")
            open_keys += unsaid
    if faults:
        named = ",".join(open_keys if len(open_keys) < 4 else dict.fromkeys(map(_pattern, open_keys)))
        raise UsageError(
            f'{" ".join(faults)} To let the table count, delete them, or add replace = "{named}" to its step '
            "(--replace on the command line). To let the return's count, add keep instead."
        )
    return inputs


def _pattern(key: str) -> str:
    return ".".join(key.split(".")[:2][: key.count(".")]) + ".*"
