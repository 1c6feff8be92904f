"""Facts from rows of template, row, column and value, with `keys` where a table is open."""

from __future__ import annotations

import datetime as dt
import re
from contextlib import suppress
from decimal import Decimal

from qis_workbook.errors import UsageError
from qis_workbook.filing import kinds
from qis_workbook.filing.facts import DATE, Facts, Value, usual_decimals
from qis_workbook.filing.taxonomy import MODULES, Module, Point, Taxonomy, load_module, version_for
from qis_workbook.filing.values import parse
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.tables.reported import Line, Lines
from qis_workbook.wording import listed

CONTENTS = "S.01.01"
"""It says which templates are filed. Rows that have it claim to be a whole filing."""

_BETWEEN_KEYS = re.compile(r"(?<!\|)((?:\|\|)*)\|(?=\s*[A-Za-z]{1,2}\d{4}\s*=)")
_THOUSAND = 1000


def is_whole(lines: Lines) -> bool:
    return any(line.code.template.startswith(CONTENTS) for line in lines.lines)


def module_of(lines: Lines, otherwise: dt.date | None) -> Module:
    """The reporting date chooses the version. A quarterly filing is known by its shorter S.01.01."""
    some = load_module(MODULES[0], version_for(otherwise))
    for line in (line for line in lines.lines if line.code.template.startswith("S.01.02")):
        if (point := some.find(*line.code)) and point.metric == DATE:
            with suppress(NotUnderstoodError):
                date = parse(line.raw, point, some.taxonomy, lines.conventions)
                otherwise = date if isinstance(date, dt.date) else otherwise
    annual, quarterly = (load_module(name, version_for(otherwise)) for name in MODULES)
    codes = {line.code for line in lines.lines}
    codes = {code for code in codes if code.template.startswith(CONTENTS)} or codes
    known = [sum(module.find(*code) is not None for code in codes) for module in (annual, quarterly)]
    return quarterly if known[1] + is_whole(lines) > known[0] else annual


def facts_in(lines: Lines, module: Module, *, as_published: bool = False) -> Facts:
    """`as_published`: a number is as exact as it is written, an empty amount is 0, and no row is stray."""
    facts = Facts(module)
    facts.findings += lines.findings
    found: list[tuple[Line, Point, Value | None, dict[str, str]]] = []
    for line in lines.lines:
        if (point := module.find(*line.code)) is None:
            if not as_published:
                message = (
                    f"{module} has no cell {quoted(' '.join(filter(None, line.code)))}. Check its codes."
                )
                facts.findings.append(kinds.STRAY.finding(message, line.place))
            continue
        try:
            value = parse(line.raw, point, module.taxonomy, lines.conventions)
            found.append((line, point, value, _keys(line.keys, point, module.taxonomy)))
        except NotUnderstoodError as error:
            facts.findings.append(error.finding(line.place, point.code))
    amounts = [value for _, point, value, _ in found if isinstance(value, float) and point.type == "monetary"]
    in_thousands = (
        not any(a % _THOUSAND for a in amounts) and max(map(abs, amounts), default=0) > _THOUSAND**2
    )
    # A ratio of 0.1 beside one of 0.0832 has lost its zeros, and was not rounded to a tenth.
    ratios = (value for _, point, value, _ in found if isinstance(value, float) and point.type == "percent")
    least = min(max(map(_decimals_shown, ratios), default=0), 2)
    for line, point, value, keys in found:
        try:
            decimals, currency = _measure(line, point)
            if as_published and point.type == "monetary" and point.row:
                value, decimals = value or 0.0, -3 if in_thousands else decimals
            if as_published and decimals is None and isinstance(value, float):
                decimals = min(max(_decimals_shown(value), least), usual_decimals(point) or 0)
            currency = currency if point.type == "monetary" else None
            facts.put(point, value, keys, origin=line.place, decimals=decimals, currency=currency)
        except UsageError as error:
            facts.findings.append(kinds.MALFORMED.finding(str(error), line.place, point.code))
    if is_whole(lines):
        facts.filed = dict.fromkeys(module.templates, False) | facts.filed
    return facts


def _keys(text: str, point: Point, taxonomy: Taxonomy) -> dict[str, str]:
    """Such as `C0040=ISIN/DE0001102580|C0001=1`. A bar within a value is doubled."""
    keys, given = {key.code: key for key in point.table.keys}, {}
    for part in _BETWEEN_KEYS.sub("\\1\0", text).split("\0") if text else ():
        code, _, value = part.partition("=")
        if (key := keys.get(code.strip().upper())) is None:
            known = listed([f"{key.code} ({key.label})" for key in keys.values()], 8) or "none"
            raise NotUnderstoodError(
                "input.type", f"{quoted(part)} names no key of {point.table.code}. It has {known}."
            )
        given[key.code] = str(parse(value.replace("||", "|"), key, taxonomy, Conventions()) or "")
    return given


def _measure(line: Line, point: Point) -> tuple[float | None, str | None]:
    if not re.fullmatch("([A-Z]{3})?", line.currency):
        raise UsageError(f"{quoted(line.currency)} is not a currency. Give its three letters, such as USD.")
    if not re.fullmatch(r"(-?[0-9]{1,2}(\.0)?|INF)?", line.decimals):
        raise UsageError(f"{quoted(line.decimals)} is not a number of decimals. Give one such as 2 or -3.")
    is_number = usual_decimals(point) is not None
    return float(line.decimals) if line.decimals and is_number else None, line.currency or None


def _decimals_shown(value: float) -> int:
    return max(0, -int(Decimal(repr(value)).normalize().as_tuple().exponent))
