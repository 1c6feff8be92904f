"""The findings on a filing: on its form, and by EIOPA's rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from qis_workbook.filing import kinds
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.rules.binding import Run, asks_for_indicators
from qis_workbook.filing.rules.grids import Grids
from qis_workbook.filing.rules.operations import is_given
from qis_workbook.filing.rules.wording import Failure
from qis_workbook.filing.taxonomy import TYPES
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.validation.report import capped
from qis_workbook.wording import counted, listed

ALWAYS_FILED = ("S.01.01", "S.01.02")
_MOST_LISTED = 20
# The filing rules' least decimals for an amount, by its size.
_LEAST_DECIMALS = ((1e8, -4), (1e6, -3), (1e3, -2), (0, -1))
_IN_CENTS = ("S.06.02", "S.08.01", "S.11.01")


@dataclass
class Checked:
    findings: list[Finding] = field(default_factory=list)
    evaluated: dict[str, int] = field(default_factory=dict)
    """The rules that had something to test, and how often each failed."""
    cells: dict[Finding, frozenset[str]] = field(default_factory=dict)
    """For each finding of one of EIOPA's rules, the cells that may be its cause."""


def check(facts: Facts, *, whole: bool) -> list[Finding]:
    """A `whole` filing is held to all that a supervisor asks. A part is held only to what it has."""
    return examine(facts, whole=whole).findings


def examine(facts: Facts, *, whole: bool) -> Checked:
    grids, module = Grids(facts), facts.module
    rules = [rule for rule in module.taxonomy.rules if module.name in rule["severities"]]
    with collector_paused(), np.errstate(all="ignore"):
        form = [*_choices(grids), *(_form(grids) if whole else ())]
        checked = Checked(capped([*facts.findings, *form]))
        for rule in rules:
            if "test" in rule and _concerns(rule, facts, whole):
                _run(rule, grids, whole, checked)
    checked.findings.append(_count(rules, facts, whole, checked))
    return checked


def _concerns(rule: Mapping[str, Any], facts: Facts, whole: bool) -> bool:
    is_filed = all(facts.filed.get(template) for template in rule.get("needs", ()))
    tables = [variable["table"] for variable in rule["variables"] if variable and "table" in variable]
    return (
        is_filed
        and all(code in facts.module.tables for code in tables)
        and (whole or not asks_for_indicators(rule["test"]))
    )


def _run(rule: Mapping[str, Any], grids: Grids, whole: bool, checked: Checked) -> None:
    run = Run(grids, rule, whole)
    if run.fails is None:
        return
    severity = Severity(rule["severities"][grids.facts.module.name])
    failures = np.argwhere(run.fails)
    checked.evaluated[rule["id"]] = len(failures)
    for scope, case in failures[:_MOST_LISTED]:
        message, origin, key, cells = Failure(run, scope, case).explain()
        finding = Finding(rule["id"], severity, message, *origin, key)
        if finding not in checked.cells:
            checked.findings.append(finding)
            checked.cells[finding] = cells
    if (rest := len(failures) - _MOST_LISTED) > 0:
        checked.findings.append(
            Finding(rule["id"], severity, f"Not listed: {counted(rest, 'more finding')} of this rule.")
        )


def _count(rules: list[dict[str, Any]], facts: Facts, whole: bool, checked: Checked) -> Finding:
    statuses = Counter(rule.get("status") for rule in rules)
    message = (
        f"Ran {len(checked.evaluated):,} of the {len(rules) - statuses['deactivated']:,} active rules of "
        f"{facts.module}. {statuses[None] - len(checked.evaluated):,} concern nothing that it holds, and "
        f"{statuses['typed']:,} ask only for a date or a listed code, as every cell's type does."
    )
    if statuses["deactivated"]:
        message += f" EIOPA has deactivated {statuses['deactivated']:,} more."
    if beyond := [f"{rule['id']} ({rule['reason']})" for rule in rules if "reason" in rule]:
        message += f" Cannot run: {', '.join(beyond)}."
    if not whole:
        message += " Without S.01.01 it is part of a filing, so a rule runs only if all its cells are given."
    return kinds.RULES_RUN.finding(message)


def _choices(grids: Grids) -> Iterator[Finding]:
    facts = grids.facts
    for table in facts.tables():
        grid = grids.of_table(table)
        for line, point in enumerate(table.points.values()):
            allowed = facts.module.taxonomy.choices.get(point.choices, {})
            for member in sorted(set(grid.values[line]) - {None} - allowed.keys()) if allowed else ():
                context = int(grid.contexts[line, list(grid.values[line]).index(member)])
                message = (
                    f"{facts.describe(point, context)} is {facts.show(point, member)}, which is not in its "
                    f"list. Choose from {listed([label[:60] for label in allowed.values()])}."
                )
                yield kinds.NOT_A_CHOICE.finding(message, facts.origin(point.metric, context), point.code)


def _form(grids: Grids) -> Iterator[Finding]:
    facts = grids.facts
    for template in ALWAYS_FILED:
        if not facts.filed.get(template):
            yield kinds.INDICATOR.finding(f"{template} is part of every filing, but is not filed. Add it.")
    placed: dict[str, list[Any]] = {metric: [] for metric in facts.series}
    for table in facts.tables():
        grid = grids.of_table(table)
        for line, point in enumerate(table.points.values()):
            if point.metric in placed:
                placed[point.metric].append(grid.contexts[line][is_given(grid.values[line])])
    stray = [
        (metric, context)
        for metric, found in placed.items()
        for context in sorted(facts.series[metric].values.keys() - np.concatenate([[], *found]).tolist())
    ]
    if stray:
        names = [_stray_name(facts, *fact) for fact in stray[:5]]
        message = (
            f"No filed template of {facts.module} has a cell for {counted(len(stray), 'fact')}, "
            f"so no rule ran on them: {listed([*names, *stray[5:]])}. File their templates, or remove them."
        )
        yield kinds.STRAY.finding(message, facts.origin(*stray[0]))
    for metric, context, least in islice(_too_coarse(facts), _MOST_LISTED):
        shown = facts.point_of(metric, context)
        message = (
            f"{facts.describe(shown, context) if shown else metric} is declared with decimals of "
            f"{facts.series[metric].measure(context).decimals:g}, which widens every rule's tolerance. "
            f"The filing rules ask for at least {least}."
        )
        yield kinds.COARSE.finding(message, facts.origin(metric, context), shown.code if shown else None)


def _stray_name(facts: Facts, metric: str, context: int) -> str:
    point = facts.point_of(metric, context)
    dimensions = " ".join(f"{name}={member[:40]}" for name, member in facts.contexts[context][:12])
    return point.name if point else f"{metric} {dimensions}".strip()


def _too_coarse(facts: Facts) -> Iterator[tuple[str, int, int]]:
    lists = (table for table in facts.tables() if table.template in _IN_CENTS)
    in_cents = {
        point.metric for table in lists for point in table.points.values() if point.type == "monetary"
    }
    for metric, series in facts.series.items():
        by_size = TYPES[metric[0]] == "monetary" and metric not in in_cents
        enough = {"monetary": -1 if by_size else 2, "percent": 4, "integer": 0}.get(TYPES[metric[0]])
        if enough is None:
            continue
        usual_is_fine = series.usual.decimals is None or series.usual.decimals >= enough
        for context in series.unusual if usual_is_fine else series.values:
            size, decimals = abs(float(str(series.values[context]))), series.measure(context).decimals
            least = next(n for above, n in _LEAST_DECIMALS if size >= above) if by_size else enough
            if decimals is not None and decimals < least:
                yield metric, context, least
