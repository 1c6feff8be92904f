"""An XBRL instance to facts. It is foreign input: it is streamed, has no entities, and nothing is fetched."""

from __future__ import annotations

import datetime as dt
import math
import re
import sys
from collections.abc import Callable
from typing import BinaryIO
from xml.parsers import expat

from qis_workbook.errors import UnreadableError
from qis_workbook.filing import kinds
from qis_workbook.filing.facts import IDENTIFIER, Facts, Measure, Series, Value
from qis_workbook.filing.taxonomy import MODULES, NUMBERS, TYPES, Module, taxonomies
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.rules import Rule
from qis_workbook.reader import limits
from qis_workbook.reader.formats.encoding import opening_text
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.validation.report import MOST_OF_A_RULE

MAX_BYTES = 1024 * limits.MEGABYTE
MAX_FACTS = 8_000_000
MAX_CONTEXTS = 1_000_000
MAX_PIECE = limits.MEGABYTE
"""Of one text or tag."""

NAMESPACES = {
    "xbrli": "http://www.xbrl.org/2003/instance",
    "link": "http://www.xbrl.org/2003/linkbase",
    "xlink": "http://www.w3.org/1999/xlink",
    "xbrldi": "http://xbrl.org/2006/xbrldi",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "iso4217": "http://www.xbrl.org/2003/iso4217",
    "find": "http://www.eurofiling.info/xbrl/ext/filing-indicators",
    "s2c_dim": "http://eiopa.europa.eu/xbrl/s2c/dict/dim",
    "s2c_typ": "http://eiopa.europa.eu/xbrl/s2c/dict/typ",
    "s2md_met": "http://eiopa.europa.eu/xbrl/s2md/dict/met",
}
_PREFIXES = {namespace: prefix for prefix, namespace in NAMESPACES.items()}
_DOMAINS = "http://eiopa.europa.eu/xbrl/s2c/dict/dom/"
_HREF, _NIL, _FILED = (
    f"{NAMESPACES[p]} {n}" for p, n in (("xlink", "href"), ("xsi", "nil"), ("find", "filed"))
)
_ENTRY_POINT = re.compile(r"/(\d{4}-\d\d-\d\d)/mod/(\w{1,20})\.xsd$")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]{1,30}(?:\.[0-9]*)?|\.[0-9]+)")
_DECIMALS = re.compile(r"[-+]?[0-9]{1,2}|INF")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_MOST_NAMES = 20_000

Attributes = dict[str, str]


def namespace_of(domain_prefix: str) -> str:
    return _DOMAINS + domain_prefix.removeprefix("s2c_")


def is_xbrl(opening: bytes) -> bool:
    text = opening_text(opening).lstrip()
    return text.startswith("<") and "xbrl" in text


def read_xbrl(file: BinaryIO, name: str) -> Facts:
    """What is wrong with single facts is among the findings. What cannot be read at all is refused."""
    reader = _Reader(name)
    try:
        with collector_paused():
            return reader.read(file)
    except expat.ExpatError as error:
        raise UnreadableError(
            f"{name} is damaged at line {error.lineno}: {expat.ErrorString(error.code)}. Ask for it again."
        ) from None


class _Reader:
    def __init__(self, name: str) -> None:
        self._name = name
        self._facts: Facts | None = None
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        self._texts: list[str] = []
        self._open: list[Attributes] = []
        self._prefixes: dict[str | None, list[str]] = {}
        self._names: dict[str, str] = {}
        self._endings: dict[str, Callable[[Attributes, str], None]] = {}
        self._contexts: dict[str, int] = {}
        self._pairs: dict[tuple[str, str], tuple[str, str]] = {}
        self._dimensions: list[tuple[str, str]] = []
        self._typed = ""
        self._units: dict[str, str] = {}
        self._measures: dict[tuple[bool, str | None, str | None], Measure] = {}
        self._unit: list[str] = []
        self._said: set[str] = set()
        self._entities: set[str] = set()
        self._instants: set[str] = set()
        self._early: list[tuple[Callable[[Attributes, str], None], Attributes, str]] | None = []
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_document_type
        parser.StartNamespaceDeclHandler = self._declare
        parser.EndNamespaceDeclHandler = self._undeclare
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._texts.append

    def read(self, file: BinaryIO) -> Facts:
        size = 0
        while block := file.read(limits.MEGABYTE // 4):
            self._feed(block)
            size += len(block)
            self._hold_to_limits(size)
        self._feed(b"", True)
        early, self._early = self._early or [], None
        for ending, attributes, text in early:
            ending(attributes, text)
        return self._finished()

    def _feed(self, block: bytes, is_last: bool = False) -> None:
        try:
            self._parser.Parse(block, is_last)
        except (LookupError, ValueError) as error:
            if self._open or self._endings:
                raise
            raise UnreadableError(
                f"{self._name} is in an encoding that cannot be read. Save it as UTF-8."
            ) from error

    def _hold_to_limits(self, size: int) -> None:
        piece = max(size - self._parser.CurrentByteIndex, sum(map(len, self._texts)))
        held = len(self._early or ()) * 10 + (len(self._facts) if self._facts else 0)
        for is_beyond, excess in (
            (size > MAX_BYTES, f"is larger than {limits.megabytes(MAX_BYTES)}"),
            (piece > MAX_PIECE, f"has a text or a tag of more than {limits.megabytes(MAX_PIECE)}"),
            (
                held > MAX_FACTS,
                f"has over {MAX_FACTS:,} facts, or a tenth of that before their contexts",
            ),
            (
                len(self._contexts) + len(self._units) > MAX_CONTEXTS,
                f"has more than {MAX_CONTEXTS:,} contexts",
            ),
            (len(self._open) > limits.MAX_NESTING, f"is nested more than {limits.MAX_NESTING} deep"),
            (len(self._parser.intern or ()) > _MOST_NAMES, f"has more than {_MOST_NAMES:,} different names"),
            (len(self._dimensions) + len(self._unit) > 1000, "has more than 1,000 dimensions in a context"),
        ):
            if is_beyond:
                raise limits.past_limit(self._name, excess)

    @property
    def facts(self) -> Facts:
        if self._facts is None:
            raise UnreadableError(f"{self._name} is not an XBRL filing: it does not begin with a schemaRef.")
        return self._facts

    def _refuse_document_type(self, *_: object) -> None:
        raise UnreadableError(f"{self._name} has a DOCTYPE, which no XBRL filing has. Remove it.")

    def _declare(self, prefix: str | None, namespace: str) -> None:
        self._prefixes.setdefault(prefix, []).append(namespace or "")
        self._names.clear()

    def _undeclare(self, prefix: str | None) -> None:
        self._prefixes[prefix].pop()
        self._names.clear()

    def _resolved(self, name: str) -> str:
        """With EIOPA's usual prefix, whichever the file uses."""
        if name not in self._names:
            prefix, _, local = name.strip().rpartition(":")
            namespace = (self._prefixes.get(prefix or None) or [""])[-1]
            usual = f"s2c_{namespace.removeprefix(_DOMAINS)}" if namespace.startswith(_DOMAINS) else None
            self._names[name] = sys.intern(f"{usual or _PREFIXES.get(namespace, 'unknown')}:{local}")
        return self._names[name]

    def _start(self, _: str, attributes: Attributes) -> None:
        self._open.append(attributes)
        self._texts.clear()

    def _end(self, tag: str) -> None:
        ending = self._endings.get(tag) or self._endings.setdefault(tag, self._ending(tag))
        ending(self._open.pop(), "".join(self._texts))
        self._texts.clear()

    def _ending(self, tag: str) -> Callable[[Attributes, str], None]:
        namespace, _, local = tag.rpartition(" ")
        prefix = _PREFIXES.get(namespace)
        if prefix == "s2md_met" and local[:1] in TYPES:
            return self._reader_of(sys.intern(local))
        if prefix == "s2c_typ":
            return lambda _, text: setattr(self, "_typed", text)
        endings: dict[str, Callable[[Attributes, str], None]] = {
            "link:schemaRef": self._schema,
            "xbrli:identifier": lambda _, text: self._note(self._entities, text),
            "xbrli:instant": lambda _, text: self._note(self._instants, text),
            "xbrli:endDate": lambda *_: self._fault("A context has a duration. It must have an instant."),
            "xbrli:forever": lambda *_: self._fault("A context has no date. It must have an instant."),
            "xbrli:segment": lambda *_: self._fault(
                "A context has a segment. Dimensions go in its scenario."
            ),
            "xbrli:measure": lambda _, text: self._unit.append(self._resolved(text)),
            "xbrli:unit": self._end_unit,
            "xbrli:context": self._end_context,
            "xbrldi:explicitMember": self._explicit,
            "xbrldi:typedMember": self._end_typed,
            "find:filingIndicator": self._indicator,
        }

        def other(attributes: Attributes, _: str) -> None:
            if "contextRef" in attributes:
                self._fault(f"{quoted(local)} is not a metric of EIOPA's taxonomy.", kinds.STRAY)

        return endings.get(f"{prefix}:{local}", other)

    def _fault(self, message: str, kind: Rule = kinds.MALFORMED) -> None:
        if len(self._said) < 10 * MOST_OF_A_RULE and message not in self._said:
            self._said.add(message)
            line = None if self._early is None else f"line {self._parser.CurrentLineNumber}"
            self.facts.findings.append(kind.finding(message, (None, line)))

    def _note(self, seen: set[str], text: str) -> None:
        if len(seen) < 2:
            seen.add(text.strip())

    def _schema(self, attributes: Attributes, _: str) -> None:
        if self._facts is not None:
            raise UnreadableError(f"{self._name} names two taxonomies. A filing has one schemaRef.")
        self._facts = Facts(_module_at(attributes.get(_HREF, "").strip(), self._name))

    def _explicit(self, attributes: Attributes, text: str) -> None:
        pair = self._resolved(attributes.get("dimension", "")).removeprefix("s2c_dim:"), self._resolved(text)
        if self.facts.module.taxonomy.defaults.get(pair[0]) == pair[1]:
            self._fault(f"A context states {pair[1]}, the default of {pair[0]}. Leave it out.")
        else:
            self._dimensions.append(self._pairs.setdefault(pair, pair))

    def _end_typed(self, attributes: Attributes, _: str) -> None:
        pair = (
            sys.intern(self._resolved(attributes.get("dimension", "")).removeprefix("s2c_dim:")),
            self._typed,
        )
        self._dimensions.append(self._pairs.setdefault(pair, pair))
        self._typed = ""

    def _end_context(self, attributes: Attributes, _: str) -> None:
        name, dimensions = attributes.get("id", ""), tuple(sorted(self._dimensions))
        if name in self._contexts or len(dict(dimensions)) < len(dimensions):
            self._fault(f"The context {quoted(name)} is defined twice, or repeats a dimension.")
        self._contexts[name] = self.facts.context(dimensions)
        self._dimensions.clear()

    def _end_unit(self, attributes: Attributes, _: str) -> None:
        self._units[attributes.get("id", "")] = " ".join(self._unit)
        self._unit.clear()

    def _indicator(self, attributes: Attributes, text: str) -> None:
        template, filed = text.strip(), _TRUTH.get(attributes.get(_FILED, "true").strip())
        if template not in self.facts.module.templates or template in self.facts.filed or filed is None:
            message = (
                f"The filing indicator {quoted(template)} is repeated, faulty or not in {self.facts.module}."
            )
            self._fault(message, kinds.INDICATOR)
        else:
            self.facts.filed[template] = filed

    def _reader_of(self, metric: str) -> Callable[[Attributes, str], None]:
        """This is run for each fact, so all that can be is settled beforehand."""
        facts, kind, contexts, blank = self.facts, TYPES[metric[0]], self._contexts, Measure()
        parse = self._resolved if kind == "enumeration" else _PARSERS[kind]
        is_number, is_money = metric[0] in NUMBERS, kind == "monetary"

        def read(attributes: Attributes, text: str) -> None:
            context, unit = contexts.get(attributes.get("contextRef", "")), attributes.get("unitRef")
            if context is None or (is_number and unit not in self._units):
                if self._early is None:
                    return self._fault(f"A fact of {metric} names a context or a unit that the file lacks.")
                # A member's prefix may not be declared any more when the file ends.
                return self._early.append(
                    (read, attributes, self._resolved(text) if metric[0] == "e" else text)
                )
            try:
                if _NIL in attributes and _TRUTH.get(attributes[_NIL].strip()):
                    raise ValueError("is nil. Leave a blank out")
                value = text if self._early is None and metric[0] == "e" else parse(text)
                key = is_money, unit, attributes.get("decimals")
                measure = (self._measures.get(key) or self._measure(*key)) if is_number else blank
            except ValueError as error:
                return self._fault_in(metric, context, f"{error}.")
            series = facts.series.get(metric) or facts.series.setdefault(metric, Series(measure))
            if context in series.values:
                return self._fault_in(
                    metric, context, f"is given twice: {series.values[context]} and {value}."
                )
            series.values[context] = value
            if measure is not series.usual and measure != series.usual:
                series.unusual[context] = measure
            return None

        return read

    def _fault_in(self, metric: str, context: int, fault: str) -> None:
        if len(self.facts.findings) < MOST_OF_A_RULE:
            point = self.facts.point_of(metric, context)
            self._fault(f"{self.facts.describe(point, context) if point else metric} {fault[:200]}")

    def _measure(self, is_money: bool, unit: str | None, decimals: str | None) -> Measure:
        measure = self._units[unit or ""]
        if not (re.fullmatch("iso4217:[A-Z]{3}", measure) if is_money else measure == "xbrli:pure"):
            raise ValueError(
                f"has the unit {quoted(measure)}, but needs {'a currency' if is_money else 'xbrli:pure'}"
            )
        if not _DECIMALS.fullmatch((decimals or "").strip()):
            raise ValueError("does not state its decimals")
        stated = Measure(float(decimals or math.inf), measure[-3:] if is_money else None)
        return self._measures.setdefault((is_money, unit, decimals), stated)

    def _finished(self) -> Facts:
        facts = self.facts
        if len(self._entities) != 1 or len(self._instants) != 1:
            self._fault("The contexts must all have the same undertaking and the same date.")
        elif (code := facts.general(IDENTIFIER)) and str(code).partition("/")[2] not in self._entities:
            self._fault(
                f"The contexts name {quoted(min(self._entities))}, but S.01.02 R0020 is {quoted(str(code))}."
            )
        try:
            facts.instant = _date(min(self._instants, default=""))
        except ValueError as error:
            self._fault(f"The date of the contexts {error}.")
        reporting = facts.currency
        originals = {at: code for at in range(len(facts.contexts)) if (code := facts.original_currency(at))}
        for series in (series for metric, series in facts.series.items() if TYPES[metric[0]] == "monetary"):
            stated = {
                at: series.measure(at)
                for at in series.unusual.keys() | (originals.keys() & series.values.keys())
            }
            series.usual = _without(reporting, series.usual)
            series.unusual = {at: _without(originals.get(at, reporting), each) for at, each in stated.items()}
        return facts


def _without(implied: str | None, measure: Measure) -> Measure:
    return measure._replace(currency=None) if measure.currency == implied else measure


def _module_at(entry_point: str, name: str) -> Module:
    for taxonomy in taxonomies().values():
        if f"/{taxonomy.release}/" in entry_point:
            for module in taxonomy.modules.values():
                if module.entry_point == entry_point:
                    return module
    known = " and ".join(f"{each.version} (of {each.release})" for each in taxonomies().values())
    match = _ENTRY_POINT.search(entry_point) if "eiopa.europa.eu" in entry_point else None
    what = (
        f"module {match[2]} of EIOPA's taxonomy of {match[1]}"
        if match
        else f"the taxonomy {quoted(entry_point)}"
    )
    raise UnreadableError(
        f"{name} is a filing of {what}. Only {' and '.join(MODULES)} of {known} can be checked."
    )


def _number(text: str) -> float:
    if not _DECIMAL.fullmatch(text.strip()):
        raise ValueError(f"is {quoted(text)}, which is not a number")
    return float(text)


def _integer(text: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,30}", text.strip()):
        raise ValueError(f"is {quoted(text)}, which is not a whole number")
    return int(text)


def _date(text: str) -> dt.date:
    try:
        match = re.fullmatch(r"([0-9]{4}-\d\d-\d\d)(Z|[-+]\d\d:\d\d)?", text.strip())
        return dt.date.fromisoformat(match[1] if match else "")
    except ValueError:
        raise ValueError(f"is {quoted(text)}, which is not a date such as 2026-12-31") from None


def _boolean(text: str) -> bool:
    if text.strip() not in _TRUTH:
        raise ValueError(f"is {quoted(text)}, which is neither true nor false")
    return _TRUTH[text.strip()]


_PARSERS: dict[str, Callable[[str], Value]] = {
    "monetary": _number,
    "percent": _number,
    "decimal": _number,
    "integer": _integer,
    "date": _date,
    "boolean": _boolean,
    "string": sys.intern,
}
