"""Filings to test with: a small sound one, and random ones that give every rule something to judge."""

import datetime as dt
import io
import math
import random

from qis_workbook.filing.facts import Facts, usual_decimals
from qis_workbook.filing.instances import read_xbrl
from qis_workbook.filing.taxonomy import load_module
from qis_workbook.filing.values import member, written
from qis_workbook.filing.xbrl import write_xbrl

LEI = "LEI/000000EXAMPLE0000094"
DATES = {"2.8.2": dt.date(2026, 9, 30), "2.10.0": dt.date(2027, 3, 31)}
ISINS = ("ISIN/US0378331005", "ISIN/DE0007164600")  # Apple and SAP


def put(facts, code, value, keys=None, **more):
    """`code` is such as `S.02.01 R0500 C0010`, or `S.06.02 C0170`. A choice is given as a person would."""
    template, *row, column = code.split()
    point = facts.module.find(template, "".join(row), column)
    if point.choices:
        value = member(facts.module.taxonomy, point.choices, value) or value
    facts.put(point, value, keys, **more)


def with_basics(module, filed=()):
    """S.01.01 and S.01.02, where the templates that are `filed` are said to be reported."""
    facts, date = Facts(module), DATES[module.taxonomy.version]
    facts.filed = dict.fromkeys(module.templates, False)
    for point in module.templates["S.01.01"].tables[0].points.values():
        choices = module.taxonomy.choices[point.choices]
        is_filed = point.label.startswith(("S.01.02", *filed))
        facts.put(point, list(choices)[0 if is_filed else -1])
    known = {"R0010": "Isar & Söhne <Re>", "R0020": LEI, "R0110": "s2c_CU:EUR", "R0050": "s2c_GA:DE"}
    for point in module.templates["S.01.02"].tables[0].points.values():
        usual = {"date": date, "string": "https://example.org/sfcr"}.get(point.type)
        choices = module.taxonomy.choices.get(point.choices, {})
        first = next(
            (name for name, label in choices.items() if label.startswith("2 ")), next(iter(choices), None)
        )
        if not point.label.startswith("Ad hoc XBRL"):
            facts.put(point, known.get(point.row) or usual or first)
    return facts


def at_random(name, version, seed, templates=None):
    """Small amounts, so that sums fall on both sides of their rounding; some blanks; two sheets or rows."""
    module, chance = load_module(name, version), random.Random(seed)
    templates = [code for code in templates or module.templates if code not in ("S.01.01", "S.01.02")]
    facts, blanks = with_basics(module, templates), chance.choice((0.1, 0.4))
    for table in (table for code in templates for table in module.templates[code].tables):
        for sheet in range(2 if any(not key.default for key in table.keys) else 1):
            keys = {key.code: _key(module, key, sheet) for key in table.keys}
            for point in table.points.values():
                if chance.random() > blanks and facts.get(point, keys) is None:
                    facts.put(point, _value(module, point, chance), keys)
    return facts


def _key(module, key, sheet):
    if key.default or key.optional:
        return key.default
    if key.choices:
        members = list(module.taxonomy.choices[key.choices])
        return members[sheet % len(members)]
    return ISINS[sheet] if key.dimension == "UI" else str(sheet + 1)


def _value(module, point, chance):
    return chance.choice(
        {
            "monetary": (0.0, 0.0, 0.0, 0.4, 1.0, 1.0, 2.5, -1.0, 7.0, 40.0),
            "percent": (0.0, 0.25, 0.5, 1.0, -0.1),
            "decimal": (0.0, 1.5, -2.0),
            "integer": (0, 1, 2),
            "date": (dt.date(2020, 1, 1), dt.date(2030, 6, 30)),
            "boolean": (True, False),
            "string": (LEI, "1", "9", "DE11", "XT72", "US31", "LU41", "A|b=c\r\n&"),
        }.get(point.type)
        or list(module.taxonomy.choices[point.choices])[:4]
    )


def as_xbrl(facts):
    write_xbrl(facts, file := io.BytesIO())
    return file.getvalue()


def from_xbrl(content):
    return read_xbrl(io.BytesIO(content), "filing.xbrl")


def contents(facts):
    return {
        (metric, facts.contexts[context]): (value, series.measure(context))
        for metric, series in facts.series.items()
        for context, value in series.values.items()
    }


def with_assets(module, count):
    """A sound filing of a balance sheet and its corporate bonds, worth 1,000.25, 1,001.25 and so on."""
    facts = with_basics(module, ("S.02.01", "S.06.02"))
    values = [1000.25 + number for number in range(count)]
    for row in ("R0150", "R0130", "R0070", "R0500", "R1000"):
        put(facts, f"S.02.01 {row} C0010", sum(values), origin=("Balance sheet", row))
    codes = [f"CAU/INST/{number}" for number in range(count)]
    positions = {
        "C0001": [str(number) for number in range(1, count + 1)],
        "C0060": "2",
        "C0090": "2",
        "C0100": "9",
        "C0110": "DE",
        "C0120": "Custodian",
        "C0121": LEI,
        "C0140": values,
        "C0145": "9",
        "C0150": "1",
        "C0160": values,
        "C0170": values,
        "C0180": 0.0,
    }
    assets = {
        "C0190": [f"Bond {number}" for number in range(count)],
        "C0200": [f"Issuer {number // 10}" for number in range(count)],
        "C0210": LEI,
        "C0230": "C",
        "C0240": "Group",
        "C0250": LEI,
        "C0270": "DE",
        "C0280": "EUR",
        "C0290": "XL21",
        "C0293": "9",
        "C0294": "9",
        "C0300": "1",
        "C0320": "AA",
        "C0340": "1",
        "C0360": 4.5,
        "C0380": 1.0,
        "C0390": dt.date(2035, 6, 30),
    }
    origins = [("assets.csv", f"line {number + 2}") for number in range(count)]
    for table, given in zip(module.templates["S.06.02"].tables, (positions, assets), strict=False):
        columns = {"C0040": codes}
        for code, value in given.items():
            if (point := table.points.get(("", code))) and point.choices:
                value = member(module.taxonomy, point.choices, value)
            if point or code == "C0001":
                columns[code] = value if isinstance(value, list) else [value] * count
        facts.put_rows(table, columns, origins)
    return facts


def as_rows(facts):
    """The cells of the filed templates, as a person would list them."""
    return [_row(fact, facts.module) for table in facts.tables() for fact in facts.of(table)]


def _row(fact, module):
    def words(value, of):
        return written(module.taxonomy, of.choices, value) if of.choices else value

    point, (decimals, currency) = fact.point, fact.measure
    keys = [
        f"{key.code}={words(value, key).replace('|', '||')}"
        for key, value in zip(point.table.keys, fact.keys, strict=True)
        if value != key.default
    ]
    is_first = module.find(point.table.template, point.row, point.column) == point
    is_usual = decimals in (usual_decimals(point), None)
    return {
        "template": point.table.template if is_first else point.table.code,
        "row": point.row,
        "column": point.column,
        "value": words(fact.value, point),
        "keys": "|".join(keys) or None,
        "currency": currency,
        "decimals": None if is_usual else "INF" if decimals == math.inf else int(decimals),
    }
