"""Scenarios that are shared among processes give what one process gives."""

import multiprocessing
import os
from functools import partial

import pytest

import qis_workbook as qis
from qis_workbook.api.returns import filing_of
from qis_workbook.steering import stress
from qis_workbook.steering.scenarios import Scenario
from qis_workbook.steering.workers import Workers, shared
from tests.support.environment import SAMPLES

pytestmark = pytest.mark.slow


def named(name):
    return filing_of(qis.read({"study": "pfs", "general.name": name}))


def signed(filing):
    return lambda scenarios: [(s.name, filing.calculation["general.name"], os.getpid()) for s in scenarios]


def dying(parent, filing):
    return signed(filing) if os.getpid() == parent else os._exit(1)


SCENARIOS = [Scenario(name=str(number)) for number in range(40)]


@pytest.mark.parametrize(("on_disk", "in_workers"), [("Isar", True), ("Saved again meanwhile", False)])
def test_a_worker_that_is_no_fork_reads_the_same_return_or_does_nothing(monkeypatch, on_disk, in_workers):
    monkeypatch.setattr(multiprocessing, "get_context", partial(multiprocessing.get_context, "spawn"))
    found = list(shared(signed, named("Isar"), SCENARIOS, Workers(1, partial(named, on_disk))))
    assert [each[:2] for each in found] == [(each.name, "Isar") for each in SCENARIOS]
    assert {process != os.getpid() for _, _, process in found} == {in_workers}


def test_what_a_dead_worker_leaves_is_done_all_the_same():
    found = shared(partial(dying, os.getpid()), named("Isar"), SCENARIOS, Workers(2, partial(named, "Isar")))
    assert [name for name, _, _ in found] == [each.name for each in SCENARIOS]


def test_the_command_gives_the_same_rows_on_two_cores(run, monkeypatch):
    monkeypatch.setattr(stress, "_RUNS_FOR_A_WORKER", 1)
    files = [SAMPLES / "closing" / name for name in ("closing.toml", "scenarios.toml")]
    alone, together = (run("stress", *files, "--format", "csv", "--jobs", jobs) for jobs in (1, 2))
    assert "Crash" in alone.out
    assert together == alone
