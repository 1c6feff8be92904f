"""Facts to an XBRL instance, streamed. The same facts give the same bytes. `instances` reads one."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from typing import BinaryIO

from qis_workbook.errors import UsageError
from qis_workbook.filing.facts import DATE, IDENTIFIER, Facts, Value
from qis_workbook.filing.instances import NAMESPACES, namespace_of
from qis_workbook.filing.taxonomy import NUMBERS, TYPES
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.version import VERSION

_SCHEMES = {"LEI": "http://standards.iso.org/iso/17442", "SC": "SC"}
_SUBMITTED = "di1044"
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_NEEDS_CARE = re.compile("[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LINES_AT_A_TIME = 500


def write_xbrl(facts: Facts, file: BinaryIO) -> None:
    """Each template that is not filed is declared as such."""
    lines = _lines(facts)
    while block := "".join(islice(lines, _LINES_AT_A_TIME)):
        file.write(block.encode())


def _lines(facts: Facts) -> Iterator[str]:
    scheme, _, identifier = str(facts.general(IDENTIFIER)).partition("/")
    date = facts.general(DATE)
    for is_given, what in (
        (scheme in _SCHEMES and identifier, "R0020, the undertaking's code, as LEI/ and its 20 characters"),
        (date, "R0090, the reporting date"),
        (facts.currency, "R0110, the currency"),
    ):
        if not is_given:
            raise UsageError(f"XBRL cannot be written without S.01.02 {what}. Add it.")
    ranks = _ranks(facts)
    elements = {k.dimension: k.element for t in facts.module.tables.values() for k in t.keys if k.element}
    units = sorted(_units(facts))

    prefixes = sorted(_prefixes(facts, ranks, elements, units))
    declared = "".join(
        f'\n  xmlns:{prefix}="{NAMESPACES.get(prefix) or namespace_of(prefix)}"' for prefix in prefixes
    )
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<?instance-generator id="qis-workbook" version="{VERSION}" '
        f'creationdate="{facts.general(_SUBMITTED) or date}T00:00:00+00:00"?>\n<xbrli:xbrl{declared}>\n'
        f'<link:schemaRef xlink:type="simple" xlink:href="{facts.module.entry_point}"/>\n'
    )
    for unit in units:
        measure = "xbrli:pure" if unit == "pure" else f"iso4217:{unit}"
        yield f'<xbrli:unit id="{unit}"><xbrli:measure>{measure}</xbrli:measure></xbrli:unit>\n'
    whose = (
        f'<xbrli:entity><xbrli:identifier scheme="{_SCHEMES[scheme]}">{_text(identifier)}</xbrli:identifier>'
        f"</xbrli:entity><xbrli:period><xbrli:instant>{date}</xbrli:instant></xbrli:period>"
    )
    for context, rank in ranks.items():
        members = "".join(_member(name, value, elements.get(name)) for name, value in facts.contexts[context])
        scenario = members and f"<xbrli:scenario>{members}</xbrli:scenario>"
        yield f'<xbrli:context id="c{rank}">{whose}{scenario}</xbrli:context>\n'
    yield "<find:fIndicators>\n"
    for template in sorted(facts.module.templates):
        filed = "" if facts.filed.get(template) else ' find:filed="false"'
        yield f'<find:filingIndicator contextRef="c0"{filed}>{template}</find:filingIndicator>\n'
    yield "</find:fIndicators>\n"
    for metric in sorted(facts.series):
        yield from _facts(facts, metric, ranks)
    yield "</xbrli:xbrl>\n"


def _ranks(facts: Facts) -> dict[int, int]:
    """The contexts that are used, in the order of their dimensions. The first has none."""
    used = {facts.context(())}.union(*(series.values for series in facts.series.values()))
    return {context: rank for rank, context in enumerate(sorted(used, key=facts.contexts.__getitem__))}


def _facts(facts: Facts, metric: str, ranks: dict[int, int]) -> Iterator[str]:
    series, kind = facts.series[metric], TYPES[metric[0]]
    is_number = metric[0] in NUMBERS
    for context in sorted(series.values, key=ranks.__getitem__):
        value, measure = series.values[context], ""
        if is_number:
            unit = facts.currency_of(metric, context) if kind == "monetary" else "pure"
            decimals = series.measure(context).decimals
            stated = "INF" if decimals is None or decimals == math.inf else int(decimals)
            measure = f' unitRef="{unit}" decimals="{stated}"'
        text = _number(value) if is_number else _text(value)
        yield f'<s2md_met:{metric} contextRef="c{ranks[context]}"{measure}>{text}</s2md_met:{metric}>\n'


def _units(facts: Facts) -> set[str]:
    units = {"pure"} if any(metric[0] in "pri" for metric in facts.series) else set()
    for metric in (metric for metric in facts.series if metric[0] == "m"):
        units.update(str(facts.currency_of(metric, context)) for context in facts.series[metric].values)
    return units


def _prefixes(facts: Facts, used: Iterable[int], elements: dict[str, str], units: list[str]) -> set[str]:
    """The filing rules allow no prefix that is not used."""
    pairs = {
        (name, bool(value) if name in elements else value)
        for at in used
        for name, value in facts.contexts[at]
    }
    members: set[object] = {value for name, value in pairs if name not in elements}
    members.update(*(series.values.values() for metric, series in facts.series.items() if metric[0] == "e"))
    wanted = {
        "xbrldi": pairs,
        "s2c_dim": pairs,
        "s2c_typ": any(name in elements for name, _ in pairs),
        "xsi": any(value is False for _, value in pairs),
        "iso4217": set(units) - {"pure"},
    }
    domains = {str(member).partition(":")[0] for member in members}
    return {"xbrli", "link", "xlink", "find", "s2md_met", *domains, *filter(wanted.get, wanted)}


def _member(dimension: str, value: str, element: str | None) -> str:
    if not element:
        return f'<xbrldi:explicitMember dimension="s2c_dim:{dimension}">{value}</xbrldi:explicitMember>'
    inner = (
        f"<s2c_typ:{element}>{_text(value)}</s2c_typ:{element}>"
        if value
        else f'<s2c_typ:{element} xsi:nil="true"/>'
    )
    return f'<xbrldi:typedMember dimension="s2c_dim:{dimension}">{inner}</xbrldi:typedMember>'


def _number(value: Value) -> str:
    text = repr(float(value) + 0.0) if isinstance(value, float) else str(value)
    return format(Decimal(text), "f") if "e" in text else text.removesuffix(".0")


def _text(value: Value) -> str:
    if isinstance(value, bool | dt.date):
        return str(value).lower()
    text = str(value)
    if _NEEDS_CARE.search(text):
        text = text.translate(_ESCAPES)
        if _NEEDS_CARE.search(text.replace("&", "")):
            raise UsageError(
                f"{quoted(str(value))} has a control character, which XBRL cannot hold. Remove it."
            )
    return text
