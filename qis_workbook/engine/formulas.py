"""Expressions as text: Excel formulas, and the same with keys or labels in place of addresses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from qis_workbook.engine.kept import kept
from qis_workbook.errors import DefinitionError
from qis_workbook.model.cells import Cell, Location
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Constant, Expr, unguarded
from qis_workbook.model.mistakes import at_line
from qis_workbook.model.operations import Binding
from qis_workbook.model.sparing import pattern

# Beyond one of these limits, Excel offers to "repair" the workbook by dropping cells.
_LONGEST_FORMULA = 8192
_LONGEST_STRING = 255
_MOST_ARGUMENTS = 255
_MOST_LEVELS = 64

_STRING = pattern(r'"(?:[^"]|"")*"')
# Commas and brackets mean nothing within a text, the name of a sheet or a list of constants.
_TOKEN = pattern(rf"{_STRING.pattern}|'[^']*'|\{{(?:{_STRING.pattern}|[^}}])*\}}|[A-Z]?\(|[),]")


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


class _Printer:
    """Prints an expression; a subclass says how cells are named."""

    spelled: Mapping[Expr, str] = {}

    def name(self, first: Cell, last: Cell) -> str:
        """A cell, or the range from one to another."""
        raise NotImplementedError

    def __call__(self, expr: Expr, binding: int = 0) -> str:
        if expr in self.spelled:
            return self.spelled[expr]
        if isinstance(expr, Cell):
            return self.name(expr, expr)
        if isinstance(expr, Call):
            text, own = expr.operation.excel(self, *expr.operands), expr.operation.binding
        else:
            assert isinstance(expr, Constant)
            text = _literal(expr.value)
            own = Binding.SUM if text.startswith("-") else Binding.ATOM
        return f"({text})" if own < binding else text

    def listed(self, exprs: Sequence[Expr]) -> str:
        return ",".join(self.name(*run) if isinstance(run, tuple) else self(run) for run in _runs(exprs))

    def range(self, exprs: Sequence[Expr]) -> str | None:
        run, *rest = _runs(exprs)
        if rest or not isinstance(run, tuple) or run[0].column is not run[1].column:
            return None
        return self.name(*run)

    def span(self, exprs: Sequence[Expr]) -> str | None:
        run, *rest = _runs(exprs)
        return None if rest or not isinstance(run, tuple) else self.name(*run)


def _runs(exprs: Sequence[Expr]) -> Iterator[tuple[Cell, Cell] | Expr]:
    """The first and last cell of each run of neighbours, and whatever else stands between the runs."""
    run: list[Cell] = []
    for expr in exprs:
        cell = unguarded(expr)
        if run and not (isinstance(cell, Cell) and _continues(run, cell)):
            yield run[0], run[-1]
            run = []
        if isinstance(cell, Cell):
            run.append(cell)
        else:
            yield expr
    if run:
        yield run[0], run[-1]


def _continues(run: list[Cell], cell: Cell) -> bool:
    first, last = run[0], run[-1]
    below = cell.column is first.column is last.column and cell.position[0] == last.position[0] + 1
    beside = cell.row is first.row is last.row and cell.position[1] == last.position[1] + 1
    return below or beside


def _literal(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return '"' + (value or "").replace('"', '""') + '"'
    return repr(value).removesuffix(".0").upper()


class ExcelPrinter(_Printer):
    """Prints formulas that stand on one sheet. `spelled` gives the text of parts that have a cell there."""

    def __init__(
        self,
        sheet: str,
        place_of: Callable[[Cell], Location] = Cell.location,
        spelled: Mapping[Expr, str] | None = None,
    ) -> None:
        self._sheet = sheet
        self._place_of = place_of
        self.spelled = spelled or {}

    def name(self, first: Cell, last: Cell) -> str:
        sheet, address = self._place_of(first)
        if last is not first:
            address += f":{self._place_of(last)[1]}"
        return address if sheet == self._sheet else f"{quoted(sheet)}!{address}"


class _NamePrinter(_Printer):
    def __init__(self, name_of: Callable[[Cell, Cell], str]) -> None:
        self._name_of = name_of

    def __call__(self, expr: Expr, binding: int = 0) -> str:
        if isinstance(expr, Constant) and expr.value is None:
            return "blank"
        return super().__call__(unguarded(expr), binding)

    def name(self, first: Cell, last: Cell) -> str:
        return self._name_of(first, last)


@cache
@collector_paused()
def formulas_of(definition: Definition) -> dict[Cell, str]:
    """The Excel formula of each derived cell, without its `=`."""
    printers, cells = {sheet: ExcelPrinter(sheet.name) for sheet in definition.sheets}, definition.derived
    texts = kept(definition, "formulas", lambda: [_formula(c, printers[c.table.sheet]) for c in cells])
    return dict(zip(cells, texts, strict=True))


def _formula(cell: Cell, printer: ExcelPrinter) -> str:
    assert cell.formula is not None
    try:
        text = printer(cell.formula)
    except RecursionError:
        raise DefinitionError(
            f"The formula of {at_line(cell.key, cell.line)} has hundreds of steps. "
            "Add up with total(), not with sum() or +, or put intermediate results in cells."
        ) from None
    return text if is_short(text) else within_limit(text, at_line(cell.key, cell.line))


def ranges_in(expr: Expr) -> list[tuple[Cell, Cell]]:
    """The first and the last cell of each range that a formula names."""
    ranges = []

    def note(first: Cell, last: Cell) -> str:
        if last is not first:
            ranges.append((first, last))
        return first.key

    _NamePrinter(note)(expr)
    return ranges


def in_keys(expr: Expr) -> str:
    """A formula with keys in place of addresses."""
    return _spaced(expr, lambda first, last: _span(first.key, last.key))


def in_words(expr: Expr, seen_from: Cell) -> str:
    """A formula with labels in place of addresses, each as short as is clear from the cell it stands in."""

    def label(first: Cell, last: Cell) -> str:
        rows, columns = _span(first.row.label, last.row.label), _span(first.column.label, last.column.label)
        if first.row is last.row is seen_from.row and columns:
            return f"[{columns}]"
        if first.column is last.column is seen_from.column:
            return f"[{rows}]"
        is_clear = first.table is seen_from.table or first.table.code.startswith("parameters.")
        return f"[{'' if is_clear else f'{first.table.title}: '}{', '.join(filter(None, (rows, columns)))}]"

    return _spaced(expr, label)


_SPACED = str.maketrans(
    {",": ", ", "+": " + ", "-": " − ", "*": " × ", "/": " / ", "=": " = ", "<": " < ", ">": " > "}
)


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} … {last}"


def _spaced(expr: Expr, name_of: Callable[[Cell, Cell], str]) -> str:
    # Names and texts go in last, so that the signs within them are left alone.
    names: list[str] = []

    def set_aside(text: str) -> str:
        names.append(text)
        return f"\0{len(names) - 1}\0"

    text = _NamePrinter(lambda first, last: set_aside(name_of(first, last)))(expr)
    text = (
        _STRING.sub(lambda match: set_aside(match[0]), text)
        .replace("<=", " ≤ ")
        .replace(">=", " ≥ ")
        .replace("<>", " ≠ ")
    )
    text = text.translate(_SPACED).replace("( − ", "(−").replace(",  − ", ", −").replace("E − ", "E-")
    parts = ("−" + text[3:] if text.startswith(" − ") else text).split("\0")
    parts[1::2] = [names[int(number)] for number in parts[1::2]]
    return "".join(parts)


def is_short(formula: str) -> bool:
    """Too short to break any limit, as nearly every formula is."""
    return len(formula) <= _LONGEST_STRING and formula.count("(") <= _MOST_LEVELS


def within_limit(formula: str, owner: str) -> str:
    if (fault := _fault(formula)) is not None:
        raise DefinitionError(f"The formula of {owner} has {fault}")
    return formula


def _fault(formula: str) -> str | None:
    advice = "Put its intermediate results in cells."
    if len(formula) >= _LONGEST_FORMULA:
        return f"{len(formula)} characters; Excel allows {_LONGEST_FORMULA}. {advice}"
    if any(len(text[1:-1].replace('""', '"')) > _LONGEST_STRING for text in _STRING.findall(formula)):
        return f"a text of over {_LONGEST_STRING} characters, which Excel does not allow. Shorten it."
    if formula.count(",") < _MOST_ARGUMENTS and formula.count("(") <= _MOST_LEVELS:
        return None
    arguments, levels = _arguments_and_levels(formula)
    if arguments > _MOST_ARGUMENTS:
        return f"a function of {arguments} arguments; Excel allows {_MOST_ARGUMENTS}. {advice}"
    if levels > _MOST_LEVELS:
        return f"{levels} functions within each other; Excel allows {_MOST_LEVELS}. {advice}"
    return None


def _arguments_and_levels(formula: str) -> tuple[int, int]:
    """The most arguments of any function, and the deepest nesting of functions."""
    most = deepest = 0
    arguments: list[int] = []
    levels = [0]
    for token in _TOKEN.findall(formula):
        if token == ",":
            arguments[-1] += 1
        elif token == ")":
            most, deepest = max(most, arguments.pop()), max(deepest, levels.pop())
        elif token.endswith("("):
            arguments.append(1)
            levels.append(levels[-1] + (token != "("))
    return most, deepest
