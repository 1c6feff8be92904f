"""Looks into a filing as a supervisor would: through its XBRL."""

import qis_workbook as qis
from qis_workbook.model.cells import split_code
from tests.support.filings import from_xbrl


def filed(made):
    made = made.filing() if isinstance(made, qis.Return) else made
    return from_xbrl(made.content("filing.xbrl"))


def value(facts, code, **keys):
    return facts.get(facts.module.find(*split_code(code)), keys)


def listed(facts, table):
    """The rows of a list, each by the codes of its keys and columns, with choices by their labels."""
    table, rows = facts.module.tables[table], {}
    for point, keys, given, *_ in facts.of(table):
        row = rows.setdefault(keys, {key.code: each for key, each in zip(table.keys, keys, strict=True)})
        row[point.column] = facts.module.taxonomy.choices.get(point.choices, {}).get(given, given)
    return list(rows.values())


def everything(facts):
    return {
        (metric, facts.contexts[at]): (each, series.measure(at).currency)
        for metric, series in facts.series.items()
        for at, each in series.values.items()
    }


def errors(made):
    return [finding for finding in made.findings if finding.severity == "error"]
