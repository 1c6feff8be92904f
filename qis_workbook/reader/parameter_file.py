"""A user's parameter file: TOML of key = value, laid over a study's own parameters and limits."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.calibration import STANDARD, Calibration
from qis_workbook.model.cells import Cell, Kind, Setting, Status
from qis_workbook.model.definition import Definition, with_limits
from qis_workbook.model.limits import Limit
from qis_workbook.model.types import NUMBER
from qis_workbook.reader import limits
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import Source, read_bytes
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value
from qis_workbook.wording import nearest

ParameterSource = Source | Mapping[str, Any]

_DETAILS = {"value", "source", "status"}
_LONGEST_NAME = 60
_LONGEST_REASON = 300
_LIMITS = "limits."


class _FaultError(Exception):
    """What is wrong with one entry."""


def read_calibration(source: ParameterSource, definition: Definition) -> Calibration:
    """Every fault of the file is listed in one `UsageError`."""
    name, document = ("parameters", dict(source)) if isinstance(source, Mapping) else _load(source)
    name = name.encode(errors="replace").decode()  # a file's name need not be valid Unicode, but a title must
    if (study := str(document.pop("study", definition.name))).lower() != definition.name:
        raise UsageError(f"{name} holds parameters for {study}, not for {definition.name}.")
    title = " ".join(str(document.pop("name", Path(name).stem)).split())[:_LONGEST_NAME]
    origin = str(document.pop("source", f"Supplied in {Path(name).name}."))
    overlay: dict[Cell, Setting] = {}
    changes: dict[str, dict[str, Any]] = {}
    faults = []
    for key, details in _entries(document):
        if key.lower().startswith(_LIMITS) and not (
            definition.find(key) or key.lower() in definition.matrices
        ):
            limit, _, part = key.lower().removeprefix(_LIMITS).rpartition(".")
            changes.setdefault(limit, {})[part] = details["value"]
            continue
        try:
            for cell, value in _cells(key, details["value"], definition):
                setting = _setting(cell, value, details, origin)
                if overlay.setdefault(cell, setting) != setting:
                    raise _FaultError("is given twice. Keep one of the two.")
        except _FaultError as fault:
            faults.append(f"  {key} {fault}")
    faults += _drop_mirrors(overlay)
    replaced = []
    for limit, parts in changes.items():
        try:
            replaced.append(_limit(limit, parts, definition, title))
        except _FaultError as fault:
            faults.append(f"  {_LIMITS}{limit} {fault}")
    try:
        with_limits(definition, tuple(replaced))
    except DefinitionError as error:
        faults.append(f"  {error}")
    if faults:
        raise UsageError("\n".join([f"{name} cannot be used:", *faults]))
    settings = {cell.key: setting for cell, setting in overlay.items()}
    return Calibration(f"{title}, modified" if title == STANDARD else title, settings, tuple(replaced))


def _load(path: Source) -> tuple[str, dict[str, Any]]:
    import tomllib  # most runs have no such file

    data, name = read_bytes(path)
    limits.check_size(data, limits.MAX_FLAT_BYTES, name)
    try:
        return name, tomllib.loads(decode(data, name).text)
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{name} is not valid TOML: {error}. Write each line as key = 0.25.") from None


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Dotted keys and TOML's nested tables mean the same."""
    for name, entry in table.items():
        if not isinstance(entry, Mapping):
            yield f"{prefix}{name}", {"value": entry}
        elif "value" in entry and set(entry) <= _DETAILS:
            yield f"{prefix}{name}", entry
        else:
            yield from _entries(entry, f"{prefix}{name}.")


def _cells(key: str, value: Any, definition: Definition) -> list[tuple[Cell, Any]]:
    """The cell of a key with its value; for a matrix, each cell that its rows give."""
    if (matrix := definition.matrices.get(key.lower())) is not None:
        names = list(matrix.labels)
        sizes = [len(row) if isinstance(row, list) else 0 for row in value] if isinstance(value, list) else []
        if sizes not in ([len(names)] * len(names), list(range(1, len(names) + 1))):
            raise _FaultError(
                f"needs a square or a lower triangle, with a row for each of {', '.join(names)}."
            )
        return [
            (matrix[row, column], entry)
            for row, entries in zip(names, value, strict=True)
            for column, entry in zip(names, entries, strict=False)
        ]
    cell = definition.find(key)
    if cell is None:
        raise _FaultError(f"is unknown: {definition.explain_unknown(key)}")
    if cell.kind is not Kind.PARAMETER and not cell.is_national and _mirrored(cell) is None:
        raise _FaultError(
            f"is {'an input' if cell.kind is Kind.INPUT else 'a result'}, not a parameter. Remove it."
        )
    return [(cell, value)]


def _setting(cell: Cell, raw: Any, details: Mapping[str, Any], origin: str) -> Setting:
    status = details.get("status", Status.SUPPLIED)
    if status not in list(Status):
        raise _FaultError(f"has an unknown status. Choose from {', '.join(Status)}.")
    try:
        value = checked_parameter(cell, raw, Conventions(decimal="point"))
    except NotUnderstoodError as error:
        raise _FaultError(f"is refused: {error.message}") from None
    return Setting(value, Status(status), str(details.get("source", origin))[:2000])


def _limit(name: str, parts: Mapping[str, Any], definition: Definition, title: str) -> Limit:
    """The study's limit, with those of its ends and its reason that the file gives."""
    if (limit := definition.limits.get(name)) is None:
        meant = nearest(f"{name}.{next(iter(parts))}", definition.limits)
        example = f"{_LIMITS}{meant[0] if meant else 'NAME'}"
        raise _FaultError(f"is unknown. Write {example}.low or .high; the study's reference lists the names.")
    ends = [end for end in ("low", "high") if getattr(limit, end) is not None]
    if unknown := parts.keys() - {*ends, "reason"}:
        raise _FaultError(f"has no {min(unknown)}. Give its {' or '.join(ends)}, and a reason if you wish.")
    reason = parts.get("reason") or f"{limit.reason} The limits are those of {title}."
    try:
        numbers: dict[str, Any] = {
            end: parse_value(parts[end], NUMBER, Conventions(decimal="point")) for end in ends if end in parts
        }
        if None in numbers.values():
            raise _FaultError("needs a number.")
        return limit._replace(**numbers, reason=" ".join(str(reason).split())[:_LONGEST_REASON]).checked()
    except (NotUnderstoodError, DefinitionError) as error:
        raise _FaultError(f"is refused: {error}") from None


def checked_parameter(cell: Cell, raw: object, conventions: Conventions) -> float:
    """The number for a parameter. Formulas count on its range, so nothing outside it is let through."""
    value = parse_value(raw, cell.type, conventions)
    if not isinstance(value, int | float):
        raise NotUnderstoodError("input.type", "A parameter needs a number.")
    if not cell.type.admits(value):
        if cell.type.minimum == cell.type.maximum == 1:
            raise NotUnderstoodError(
                "input.type", f"{cell.key} is on a diagonal, which must be 1, not {value:g}."
            )
        raise NotUnderstoodError("input.type", cell.type.explain_refusal(value))
    return float(value)


def _mirrored(cell: Cell) -> Cell | None:
    """For an entry above the diagonal of a parameter matrix, the parameter that it repeats."""
    original = cell.formula
    is_mirror = (
        isinstance(original, Cell) and original.kind is Kind.PARAMETER and original.table is cell.table
    )
    return original if is_mirror and isinstance(original, Cell) else None


def _drop_mirrors(overlay: dict[Cell, Setting]) -> list[str]:
    """Remove the entries above a diagonal, and say which of them break the symmetry."""
    faults = []
    for cell in list(overlay):
        if (original := _mirrored(cell)) is not None:
            above, below = overlay.pop(cell), overlay.get(original, original.setting)
            if below is not None and above.value != below.value:
                faults.append(
                    f"  {cell.table.code} is not symmetric: {cell.key} is {above.value:g}, "
                    f"but {original.key} is {below.value:g}. Set the latter, which stands for both."
                )
    return faults
