"""A study that is restored from what an earlier run kept is the one that its code builds."""

from dataclasses import fields
from enum import Enum
from functools import partial
from pathlib import Path
from types import FunctionType

import pytest

import qis_workbook as qis
from qis_workbook.engine import kept
from qis_workbook.engine.flattening import flattened, restored
from qis_workbook.engine.kept_study import built_in_study
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Expr
from qis_workbook.model.limits import read_limits
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from tests.support.returns import sample


@pytest.fixture
def later_run(tmp_path, monkeypatch):
    """Gives a study as the run after the first gets it."""
    monkeypatch.setenv("QIS_CACHE", str(tmp_path))
    monkeypatch.setattr(kept, "_stamp", lambda: "stamp")

    def run(name, define=lambda: pytest.fail("It was built again.")):
        built_in_study(name, partial(named_definition, name))
        return built_in_study(name, define)

    return run


def assert_alike(ours, theirs):
    """Part by part; and an object that several share in the one is shared in the other."""
    pending, twins = [(ours, theirs)], {}
    while pending:
        one, other = pending.pop()
        if one is other:
            continue
        assert isinstance(other, type(one))
        if isinstance(one, (str, int, float, Path)):
            assert one == other
        elif isinstance(one, Enum | FunctionType):
            assert one is other
        elif isinstance(one, tuple):
            pending += zip(one, other, strict=True)
        elif id(one) in twins:
            assert twins[id(one)] is other
        else:
            twins[id(one)] = other
            pending += zip(parts_of(one), parts_of(other), strict=True)
    assert len(set(map(id, twins.values()))) == len(twins)


def parts_of(each):
    if isinstance(each, list | dict):
        return each.items() if isinstance(each, dict) else each
    if isinstance(each, frozenset):
        return sorted(each, key=repr)
    if isinstance(each, Call):
        return [getattr(each, name) for name in (*Call.__slots__, *Expr.__slots__)]
    if isinstance(each, partial):
        return each.func, each.args, tuple(each.keywords.items())
    state = object.__getstate__(each)
    return sorted((state[1] if isinstance(state, tuple) else state).items())


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_each_study_comes_back_whole_without_being_built(later_run, name):
    names = [field.name for field in fields(Definition) if field.name != "checks_with"]
    studies = named_definition(name), later_run(name)
    assert studies[0] is not studies[1]
    assert_alike(*([getattr(study, each) for each in names] for study in studies))


@pytest.mark.slow
def test_a_restored_study_takes_other_limits(later_run):
    built = named_definition("qis1")
    narrow = {f"limits.{name}": {"high": max(1, limit.low or 0)} for name, limit in built.limits.items()}

    def findings(study, parameters):
        source = {"study": "qis1", **sample("qis1_composite").inputs}
        return read_filing([source], Reading(Edition(study), parameters)).findings()

    assert findings(later_run("qis1", lambda: built), narrow) == findings(built, narrow)
    assert findings(built, narrow) != findings(built, None)


@pytest.mark.parametrize("part", [lambda: 0, {1}, partial(read_limits, path="a"), qis.read])
def test_what_would_not_come_back_is_refused(part):
    with pytest.raises(TypeError, match="cannot be kept"):
        flattened([part], [])


@pytest.mark.parametrize("name", ["os:getcwd", "qis_workbook.model.limits:Path"])
def test_kept_data_names_nothing_but_the_model_and_the_studies(name):
    flat = flattened(read_limits, [])
    with pytest.raises(TypeError, match="not of the model or a study"):
        restored(flat._replace(plan=flat.plan | {"named": [name]}), [])
