"""The manual's examples run, and what it quotes is true."""

import json
import os
import re
import shlex
import shutil
import textwrap
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest

from qis_workbook import authoring
from qis_workbook.filing.taxonomy import load_module
from tests.support.environment import ROOT, SAMPLES, shared
from tests.support.filings import as_xbrl, with_assets
from tests.support.returns import sample, sample_workbook

PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted((ROOT / "docs/studies").rglob("*.md")),
]
NOT_RUN = ("make ", "source ", "python -m benchmarks", "qis serve")
"""They set up, measure or never end. `.ci/smoke`, the benchmark and tests/web run them."""
CLOSING, RAW = SAMPLES / "closing", SAMPLES / "raw"
FLOWS = "segment,time,amount,net\nfire,1,7000,5600\nfire,2,3000,2400\n"


def workbook(sample_name):
    return lambda page, path: path.write_bytes(sample_workbook(sample_name))


def shown(language):
    return lambda page, path: path.write_text(blocks(page, language)[0], encoding="utf-8")


def published_rates(page, path):
    """EIOPA's of 2022, under the samples' date."""
    real = shared("data/EIOPA_RFR_20221231_Term_Structures.xlsx")
    with zipfile.ZipFile(real) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(b"_12_2022_", b"_12_2026_"))


def market(page, path):
    path.mkdir()
    study, name = ("qis2", "qis2_life") if path.name == "returns" else ("solvency2-2026", "solvency2_mutual")
    for number in range(5):
        who = {"general.id": f"F-{14 + number}", "general.name": f"F{number}"}
        inputs = {"study": study, **sample(name).inputs, **who}
        (path / f"{number}.json").write_text(json.dumps(inputs, default=str))


def filing(page, path):
    if not path.suffix:
        path.mkdir()
        path /= "filing.xbrl"
    path.write_bytes(as_xbrl(with_assets(load_module("qrs", "2.8.2"), 2)))


YOUR_FILES = {
    **dict.fromkeys(("checking-filings.md: filing.xbrl", "filings"), filing),
    "base.xlsx": workbook("solvency2_mutual"),
    "accounts.xlsx": workbook("qis2_composite"),
    "reporting-templates.md: return.xlsx": workbook("solvency2_mutual"),
    "credit.md: base.xlsx": workbook("qis2_composite"),
    "filling.md: provisions.csv": "key,value\nnonlife.fire.claims.best.gross,30000\n",
    "provisions.md: flows.csv": FLOWS,
    "curves.md: flows.csv": FLOWS,
    **dict.fromkeys(
        ("flows.csv", "sums.csv", "exposures.csv", "scrs.csv", "paid.csv", "hedges.csv"), shown("csv")
    ),
    "curves.md: swaps.csv": shown("csv"),
    "swaps.csv": RAW / "fictional_swaps.csv",
    "rates.csv": RAW / "exchange_rates.csv",
    **dict.fromkeys(("curve.csv", "spots.csv", "eur.csv", "usd.csv"), CLOSING / "spot_rates.csv"),
    **dict.fromkeys(("list.csv", "assets.csv"), CLOSING / "asset_list.csv"),
    "holdings.csv": CLOSING / "fund_holdings.csv",
    "firm.csv": CLOSING / "firm.csv",
    "EIOPA_RFR_20261231_Term_Structures.xlsx": published_rates,
    **dict.fromkeys(("returns", "returns-2026"), market),
    "firms.csv": shown("text"),
    "harsher.toml": shown("toml"),
}
"""Stand-ins for the files that an example leaves to its reader. A page's own comes before the usual one."""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("sample_returns", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def lines_of(text):
    return {" ".join(line.split()) for line in text.splitlines()} - {"", "..."}


def examples(page):
    """In the page's order: each command as its words, each program as its text, and a set of lines shown."""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M):
        if language == "python":
            yield block
        elif language == "output":
            yield lines_of(block)
        elif language in ("console", "sh"):
            lines = (line for line in block.splitlines() if not line.startswith(NOT_RUN))
            yield from (shlex.split(line, comments=True) for line in lines)


def supply(page, words):
    for before, word in pairwise(words):
        path = Path(word.rpartition("=")[2])
        stand_in = YOUR_FILES.get(f"{page.name}: {path}", YOUR_FILES.get(str(path)))
        if stand_in is None or path.exists() or before in ("-o", "--firms"):
            continue
        if callable(stand_in):
            stand_in(page, path)
        else:
            path.write_bytes(stand_in.read_bytes() if isinstance(stand_in, Path) else stand_in.encode())


@pytest.mark.slow
@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize(
    "page",
    # tests/actuarial holds the walk-through to all that it shows.
    [page for page in PAGES if page.name != "walk-through.md" and any(examples(page))],
    ids=lambda page: page.name,
)
def test_examples_run(page, run):
    outcome = None
    for example in examples(page):
        if isinstance(example, set):
            assert example - lines_of(outcome.out) == set()
            continue
        if isinstance(example, str):
            exec(example, {})
            continue
        supply(page, example)
        outcome = run(*example[1:])
        # A stand-in need not fit the rest of a return, which is then written with its errors.
        is_of_stand_ins = not YOUR_FILES.keys().isdisjoint(example) and "Wrote " in outcome.err
        assert example[0] == "qis"
        assert outcome.status <= (is_of_stand_ins or "convert" in example), (example, outcome.err)


@pytest.mark.usefixtures("checkout")
def test_the_findings_shown_are_those_of_the_faulty_sample(run):
    command, _, shown = blocks("docs/validation.md", "text")[0].partition("\n")
    assert lines_of(shown) - lines_of(run(*command.split()[2:]).out.replace(os.sep, "/")) == set()


def test_the_tutorial_quotes_its_study_and_names_every_function():
    source = (ROOT / "examples/flood_study.py").read_text(encoding="utf-8")
    for block in blocks("docs/own-study.md", "py"):
        assert any(textwrap.indent(block, " " * depth) in source for depth in (4, 8)), block
    tutorial = (ROOT / "docs/own-study.md").read_text(encoding="utf-8")
    assert [name for name in authoring.__all__ if name.islower() and f"`{name}" not in tutorial] == []


def anchors(page):
    """Those that GitHub gives the page's headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)
    headings = re.findall(r"^#+ (.+)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(page, link)] == []
