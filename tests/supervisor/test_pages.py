"""The market's workbook, and the web pages as a browser shows them."""

import re
import zipfile
from contextlib import closing

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import BUILT_IN
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.supervisor import aggregate, register, write_report
from tests.supervisor.cover import NEW, OLD, uploads
from tests.supervisor.markets import FLOOD, by_place, flood_return, saved, scaled_sample, varied_floods
from tests.support.browsing import chromium
from tests.support.environment import SAMPLES
from tests.support.returns import sample

MARKUP = '<img src=x onerror="alert(1)"> & Sons'

PROBE = """() => {
    const all = selector => [...document.querySelectorAll(selector)], box = e => e.getBoundingClientRect();
    const closed = document.body.innerText, root = document.documentElement;
    all('details').forEach(details => details.open = true);
    return {
        closed, opened: document.body.innerText,
        bars: all('svg g').map(g => [g.querySelector('title').textContent, box(g.querySelector('rect')).left,
                                     box(g.querySelector('rect')).right]),
        clipped: all('.drawing span, rect').filter(e => box(e).left < 0 || box(e).right > innerWidth)
            .length,
        overflow: root.scrollWidth - root.clientWidth,
        unreachable: all('*').filter(e => getComputedStyle(e).overflowX == 'auto' && e.tabIndex < 0).length,
        foreign: all('script, img, link, [src], [href*=":"]').length,
        dangling: all('[href^="#"]').map(a => a.hash.slice(1)).filter(id => !document.getElementById(id)),
    };
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(params=[390, 1100])
def tab(browser, request):
    with closing(browser.new_page(viewport={"width": request.param, "height": 800})) as page:
        yield page


def in_browser(tab, folder):
    """What Chromium makes of `page.html`, which must be whole, self-contained and within its margins."""
    tab.goto((folder / "page.html").as_uri())
    seen = tab.evaluate(PROBE)
    faults = ("clipped", "overflow", "unreachable", "foreign", "dangling")
    assert [seen[name] for name in faults] == [0, 0, 0, 0, []]
    return seen


def test_the_report_in_a_browser(tab, tmp_path):
    completed = sample("qis2_composite").update({"general.name": MARKUP})
    write_report(completed, tmp_path / "page.html")
    seen = in_browser(tab, tmp_path)
    for text in (
        MARKUP,
        "Accepted",
        f"{completed['scr.ratio']:.1%}",
        "Total assets",
        "unverified parameters",
    ):
        assert text in seen["closed"]
    assert "market.equity.exposure" not in seen["closed"]
    assert "market.equity.exposure" in seen["opened"]

    bars = {title.split(":")[0]: (left, right) for title, left, right in seen["bars"]}
    zero, end = bars["SCR"]
    assert end - zero > 150
    pixels = (end - zero) / completed["scr.total"]
    assert bars["Market risk"] == pytest.approx((zero, zero + pixels * completed["scr.market"]), abs=1)
    assert bars["Credit risk"][0] == pytest.approx(bars["Market risk"][1], abs=1)
    assert bars["Diversification"] == pytest.approx(
        (bars["Basic SCR"][1], bars["Operational risk"][1]), abs=1
    )


def test_the_register_is_filtered_and_followed_with_the_keyboard(tab, tmp_path):
    returns = [flood_return(0, name=MARKUP), flood_return(1, -1), flood_return(2, capital=10, country="DE")]
    saved(tmp_path / "in #1", returns)
    register(tmp_path, study=FLOOD).write(tmp_path / "page.html")
    assert MARKUP in in_browser(tab, tmp_path)["closed"]

    def listed_after(*keys):
        for key in keys:
            tab.keyboard.press(key)
        return tab.locator("#list tbody a:visible").all_inner_texts()

    assert listed_after("Tab", "Tab", "ArrowDown") == [MARKUP, "Secret Mutual 2"]  # accepted
    assert listed_after("Tab", "ArrowDown") == ["Secret Mutual 2"]  # and German
    assert len(listed_after("Tab", "Tab", "Tab", "Enter")) == 3
    listed_after("Tab", "Tab", "Tab", "Enter")
    assert "[input.range]" in tab.locator(":target").inner_text()
    with tab.expect_navigation():
        tab.locator(":target th a").press("Enter")
    assert tab.url == (tmp_path / "in #1" / "secret01.json").as_uri()


def test_the_waterfalls_by_change_keep_their_bars(tab, tmp_path):
    firm = {"assets": 100, "shares": 100, "lives": 50, "funds": 200}
    qis.impact(qis.read(next(uploads([firm])), study=OLD), NEW).write(tmp_path / "page.html")
    own = in_browser(tab, tmp_path)["bars"][:4]
    aggregate(uploads([firm] * 5), study=OLD, to=NEW).write(tmp_path / "page.html")
    for bars in (own, in_browser(tab, tmp_path)["bars"][:4]):
        widths = [right - left for _, left, right in bars]
        assert widths == pytest.approx([widths[0] * size / 150 for size in (150, 50, 5, 195)], abs=1)
        assert widths[0] > 150


def test_the_report_of_a_rejected_return_lists_its_findings(tmp_path, run):
    outcome = run("report", SAMPLES / "qis2_faulty.xlsx", "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (outcome.status, "<b>Rejected</b>" in page) == (1, True)
    findings = qis.validate(SAMPLES / "qis2_faulty.xlsx").findings
    assert re.findall(r"\[([\w.-]+)\]</code>", page) == [finding.rule for finding in findings]


def test_a_shortfall_is_said_in_words_and_a_misread_return_has_no_figures(tmp_path, run):
    saved(tmp_path, [flood_return(0), flood_return(1, insured="lots")])
    page, options = tmp_path / "page.html", ("--study", FLOOD, "-o")
    assert run("report", tmp_path / "secret00.json", "--set", "result.capital=15", *options, page).status == 0
    assert re.search("75.0%.*Not covered", page.read_text(encoding="utf-8"), re.S)
    assert run("report", tmp_path / "secret01.json", *options, page).status == 1
    assert [word in page.read_text(encoding="utf-8") for word in ("input.type", "<svg")] == [True, False]
    assert "End it in .html" in run("report", tmp_path / "secret00.json", *options, tmp_path / "r.pdf").err


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Liechtenstein has one firm, so France is hidden with it."""
    returns = [*varied_floods(20, ("DE", "DE", "FR")), flood_return(20, 123_456_789, 7_654_321, "LI")]
    folder = saved(tmp_path_factory.mktemp("market"), returns)
    return aggregate(folder, study=FLOOD, by="country", what_if={"flood.damage_ratio.coast": 0.03})


def test_the_market_in_a_browser(tab, market, tmp_path):
    market.write(tmp_path / "page.html")
    seen, rows = in_browser(tab, tmp_path), by_place(market.rows)
    assert f"{rows['all', 'result.ratio']['weighted_after']:.1%}" in seen["closed"]
    for words in (
        "fewer than 5 non-zero contributors",
        "over 85%",
        "one grouping plus the whole",
        "unverified",
    ):
        assert words in seen["closed"]
    widths = {title: right - left for title, left, right in seen["bars"]}
    assert widths["FR: hidden"] == widths["LI: hidden"] == 0
    assert widths[f"DE: {rows['DE', 'result.ratio']['weighted']:.0%}"] > 30


@pytest.mark.parametrize("suffix", ["xlsx", "html", "json", "csv", "txt"])
def test_no_name_identifier_or_file_is_anywhere_in_the_output(market, tmp_path, suffix):
    market.write(path := tmp_path / f"market.{suffix}")
    content = path.read_bytes()
    if suffix == "xlsx":
        with zipfile.ZipFile(path) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    assert b"Flood charge" in content
    assert not re.search(rb"secret|pytest|7,?654[,.]?3", content, re.I)


def test_the_workbook_and_its_charts_hold_the_published_figures_and_no_others(market, tmp_path):
    market.write(path := tmp_path / "market.xlsx")
    workbook = openpyxl.load_workbook(path)
    assert workbook.sheetnames == ["Market", "What-if", "By country", "Charts", "Each group", "Data", "Notes"]
    charge = next(row for row in workbook["Market"].values if row[0] == "Flood charge")
    assert charge[1:3] == pytest.approx((21, market.rows[0]["total"]))

    numbers = [
        cell for sheet in workbook for row in sheet.values for cell in row if isinstance(cell, int | float)
    ]
    with zipfile.ZipFile(path) as archive:
        charts = "".join(archive.read(name).decode() for name in archive.namelist() if "charts/chart" in name)
    cached = list(map(float, re.findall(r"<c:v>([-\d.e]+)</c:v>", charts)))
    allowed = [value for row in market.rows for value in row.values() if isinstance(value, int | float)]
    allowed += [0, *(value / 1000 for value in allowed)]  # the charts are in thousands
    assert len(cached) > 10
    assert [n for n in {*numbers, *cached} if not any(abs(n - a) <= 1e-12 * abs(a) for a in allowed)] == []


def test_a_report_without_disclosure_control_says_so(tmp_path, run):
    saved(tmp_path / "in", [flood_return(0)])
    run("aggregate", tmp_path / "in", "--study", FLOOD, "--no-disclosure-control", "-o", tmp_path / "m.html")
    assert "do not publish" in (tmp_path / "m.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("study", BUILT_IN)
@pytest.mark.slow
def test_every_study_has_a_report_and_a_market(study, tmp_path):
    name = min(samples_of(study))
    for completed in (sample(name), qis.read({"study": study})):
        write_report(completed, tmp_path / "page.html")
        assert "<svg" in (tmp_path / "page.html").read_text(encoding="utf-8")
    market = aggregate(saved(tmp_path / "in", [scaled_sample(name, n, 2 + n) for n in range(5)]), by="size")
    for suffix in ("xlsx", "html", "txt"):
        market.write(tmp_path / f"market.{suffix}")
    original = sample(name)
    for row in market.rows:
        if row["group"] == "all" and row["type"] == "money":
            assert row["hidden"] == (not original[row["key"]]), row["key"]
