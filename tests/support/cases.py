"""Worked cases and rule faults as small tables."""

from typing import NamedTuple

import pytest

from qis_workbook.model.cells import Cell
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.sweep import sweep
from qis_workbook.validation.study_rules import rule_findings
from tests.support.returns import sample, small

GENERAL_RULES = {
    "input.required",
    "input.identity",
    "consistency.exchange-rate",
    "plausibility.exchange-rate",
}
"""Those of `general_information`, which are tested once for all studies."""


class Case(NamedTuple):
    """`expected` is worked by hand, or taken from the source that `name` gives."""

    name: str
    inputs: dict
    expected: dict


def for_each(*cases):
    return pytest.mark.parametrize("case", cases, ids=[case.name for case in cases])


def near(expected, rel=1e-9, abs=1e-9):
    """Equal to a mapping with these numbers, give or take; `None` is blank."""
    return {
        key: value if value is None else pytest.approx(value, rel=rel, abs=abs)
        for key, value in expected.items()
    }


def assert_case(study, case, rel=1e-9):
    completed = small(study, case.inputs)
    assert {key: completed[key] for key in case.expected} == near(case.expected, rel=rel)


class Fault(NamedTuple):
    """Changes to a sound sample that make a rule fire at a cell."""

    rule: str
    at: str
    changes: dict


def for_each_fault(faults):
    return pytest.mark.parametrize("fault", faults, ids=[f"{fault.rule} at {fault.at}" for fault in faults])


def assert_fires(sample_name, fault):
    def found(completed):
        unfolded = rule_findings(completed._calculation, Cell.location, set(), fold=False)
        return {(finding.rule, finding.key) for finding in unfolded}

    sound = sample(sample_name)
    assert (fault.rule, fault.at) in found(sound.update(fault.changes)) - found(sound)


def assert_slips_are_found(completed, share=0.98, on=None):
    """The rules find this share of the slips that matter in a return, and none gives over three findings."""
    calculation = completed._calculation
    result = sweep(calculation, None if on is None else calculation.definition.cells[on])
    assert result.share_found >= share, [(slip.name, slip.kind) for slip in result.missed]
    assert [(slip.name, slip.kind, slip.rules) for slip in result.noisy] == []


def untested_rules(study, faults):
    return named_definition(study).rules.keys() - GENERAL_RULES - {fault.rule for fault in faults}
