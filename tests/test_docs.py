"""The manual's examples run, and what it quotes is true."""

import re
import shlex
import shutil
import textwrap

import pytest

from qis_workbook import authoring
from tests.support.environment import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted((ROOT / "docs/studies").glob("*.md")),
]
RUNNABLE = [
    "README.md",
    *(
        f"docs/{name}.md"
        for name in (
            "filling",
            "validation",
            "parameters",
            "python",
            "own-study",
            "supervisor",
            "layouts",
            "impact",
        )
    ),
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("sample_returns", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", RUNNABLE)
def test_examples_run(page, run):
    commands = [line for block in blocks(page, "console") for line in block.splitlines()]
    programs = blocks(page, "python")
    assert commands or programs
    for command in commands:
        assert (command, run(*shlex.split(command)[1:]).status) == (command, 0)
    for program in programs:
        exec(program, {})


@pytest.mark.usefixtures("checkout")
def test_the_findings_shown_are_those_of_the_faulty_sample(run):
    command, _, shown = blocks("docs/validation.md", "text")[0].partition("\n")
    assert run(*command.split()[2:]).out == shown


def test_the_tutorial_quotes_its_study_and_names_every_function():
    source = (ROOT / "examples/flood_study.py").read_text(encoding="utf-8")
    for block in blocks("docs/own-study.md", "py"):
        assert any(textwrap.indent(block, " " * depth) in source for depth in (4, 8)), block
    tutorial = (ROOT / "docs/own-study.md").read_text(encoding="utf-8")
    assert [name for name in authoring.__all__ if name.islower() and f"`{name}" not in tutorial] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
