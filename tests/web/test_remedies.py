"""No message that can reach the page sends its reader to the terminal."""

import ast
import re
from pathlib import Path

import pytest

import qis_workbook
from qis_workbook.findings import Finding, Severity
from qis_workbook.web.remedies import reworded, worded
from qis_workbook.writer.reports.document import Findings, Message, Row, Section, Sentences, Table

PACKAGE = Path(qis_workbook.__file__).parent
TERMINAL = re.compile(r"\bqis [a-z]|(?<![\w-])--[a-z]|command line")
ONLY_FOR_COMMANDS = (
    "cli",
    "server.py",
    "guards.py",
    "remedies.py",
    "comments.py",
    "lookup.py",
    "previous.py",
)


def messages(source):
    """Each text of a module that is no docstring. X stands for what is filled in."""
    tree = ast.parse(source)
    passed = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            passed |= set(map(id, node.values))
            yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in passed:
            yield node.value


@pytest.mark.slow
def test_every_remedy_in_the_package_is_worded_for_the_page():
    paths = (
        p for p in PACKAGE.rglob("*.py") if set(p.relative_to(PACKAGE).parts).isdisjoint(ONLY_FOR_COMMANDS)
    )
    sources = filter(TERMINAL.search, (path.read_text(encoding="utf-8") for path in paths))
    remedies = [text for source in sources for text in messages(source) if TERMINAL.search(text)]
    assert len(remedies) > 100
    assert [text for text in map(worded, remedies) if TERMINAL.search(text)] == []


@pytest.mark.parametrize(
    ("remedy", "on_the_page"),
    [
        ('Add one, such as claims_expenses = "4%".', "Add one, such as “4%” under “Claims expenses”."),
        ('With symmetric_adjustment = "follows", it', "With “follows” under “Symmetric adjustment”, it"),
        ('Or add run_off = "apart" to a step.', "Or give “apart” under “Run off” in a step."),
        ("If they add to them, write adds = true", "If they add to them, say yes under “Adds”"),
        ("With y = (1 − p) × LGD", "With y = (1 − p) × LGD"),
    ],
)
def test_a_line_of_toml_becomes_a_field(remedy, on_the_page):
    assert worded(remedy) == on_the_page


def test_a_remedy_is_worded_wherever_it_stands_in_a_report():
    def section(text):
        finding = Finding("rule", Severity.ERROR, text)
        return Section(
            "Q1--Q4",
            [Findings([finding]), Sentences([text]), Table("", ["Why"], [Row([Message(text), 1.5])])],
        )

    assert reworded(section("Restore it, or pass --trust-parameters.")) == section(
        "Restore it, or tick “Accept changed parameters” under Files and options."
    )


@pytest.mark.parametrize("name", ["Alpha --north `Re`", "Crash --base `year`", "Run it with --rows"])
def test_a_name_in_a_report_is_no_message(name):
    finding = Finding("rule", Severity.ERROR, "Wrong.", sheet=name)
    section = Section(name, [Findings([finding]), Table(name, [name], [Row([name], note=name)])])
    assert reworded(section) == section


@pytest.mark.parametrize("said", ["Alpha --north `Re`: rates -50bp.", '1 asset ("Bond --currency `year`")'])
def test_a_name_within_a_message_stays(said):
    assert worded(f"{said} Give --ufr.") == f"{said} Give “UFR”."
