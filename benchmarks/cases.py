"""What is timed. `benchmarks/inputs.py` makes each `@name`."""

from typing import NamedTuple

from benchmarks.work import ByTheClock, Call, Office, OfficeInBatch, Python, Qis, Refused, Repeated, Work


class Sized(NamedTuple):
    work: Work | Repeated
    size: int = 1


class Target(NamedTuple):
    """Our work beside another. We take at most `times` as long, or are at least `faster` times as fast."""

    title: str
    ours: Sized
    beside: str
    other: Sized
    times: float | None = None
    faster: float | None = None
    megabytes: int | None = None


class Case(NamedTuple):
    """A command, and the same work from Python. With a `unit`, also at ten times the `size`."""

    title: str
    command: Work | None
    call: Work | None = None
    size: int = 1
    unit: str = ""


def _fill(workbook: str) -> Sized:
    return Sized(Qis(f"fill {workbook} -o out.xlsx"))


def _beside_office(title: str, workbook: str, faster: float) -> Target:
    return Target(title, _fill(workbook), "LibreOffice", Sized(Office(workbook)), faster=faster)


def _growth(title: str, work: Work, size: int, times: float, megabytes: int | None = None) -> Target:
    return Target(
        title, Sized(work, size), "A tenth of that", Sized(work, size // 10), times, None, megabytes
    )


_TO_2027 = "--to solvency2-2027"
_FIRM = "--base @samples/closing/firm.csv"
_RESERVES = Qis(
    f"derive reserves @triangle.csv --segment fire --flat-rate 3% --claims-expenses 4% {_FIRM} -o out.csv"
)
_CONVERT = Qis(f"convert @firm.xlsx {_TO_2027} --keep * -o out.xlsx")
_DAILY = "curve @daily_rates.csv -o out.csv"

FIRST_RUNS = [
    *(Qis(f"fill @{name}.xlsx -o out.xlsx") for name in ("qis2", "qis5", "solvency2", "firm")),
    Qis(f"impact @firm.xlsx {_TO_2027} -o out.html"),
    _CONVERT,
]
"""They make what is kept between runs."""

TARGETS = [
    _beside_office("`qis fill` of Solvency II", "@solvency2.xlsx", 8),
    _beside_office("`qis fill` of QIS5", "@qis5.xlsx", 7),
    _beside_office("`qis fill` of QIS2", "@qis2.xlsx", 10),
    Target(
        "`qis impact` of a workbook",
        Sized(Qis(f"impact @solvency2.xlsx {_TO_2027} -o out.html")),
        "`qis fill`",
        _fill("@solvency2.xlsx"),
        times=2,
    ),
    Target(
        "`qis aggregate --to`, 100 returns",
        Sized(Qis(f"aggregate @market {_TO_2027} -o out.html"), 100),
        "Without `--to`",
        Sized(Qis("aggregate @market -o out.html"), 100),
        times=2,
    ),
    _growth("`qis derive reserves`, 200 periods", _RESERVES, 200, 3),
    _growth("`qis curve`, 18,250 daily rates", Qis(_DAILY), 18_250, 10, 300),
    Target(
        "The same by Smith-Wilson, which refuses them",
        Sized(Refused(f"{_DAILY} --method smith-wilson --ufr 3.3%"), 18_250),
        "Constant forward rates",
        Sized(Qis(_DAILY), 18_250),
        times=1.5,
        megabytes=300,
    ),
    Target(
        "`qis sweep` of Solvency II",
        Sized(Qis("sweep @solvency2.xlsx -o out.csv")),
        "LibreOffice, once",
        Sized(Office("@solvency2.xlsx")),
        times=1.2,
    ),
]

_READ = "firm = qis.read('@firm.xlsx')"
_CLOSE = "closing = qis.read('@long.toml')"
_SAMPLE = "closing = qis.read('@samples/closing/closing.toml')"
_BASE = "base = qis.read('@samples/closing/firm.csv')"
_ASSETS = "--currency EUR --date 2026-12-31 --flat-rate 2.5% --curve USD=4% --curve GBP=4% --curve SEK=2%"
_RATES = "{'EUR': 0.025, 'USD': 0.04, 'GBP': 0.04, 'SEK': 0.02}"
_RETURN = "page = Page('/return', '@firm.xlsx')"
_CLOSING = "page = Page('/closing', '@long_closing')"
_SMALL = "page = Page('/closing', '@samples/closing')"


def _on_page(title: str, requests: str, given: str = "", size: int = 1, unit: str = "") -> Case:
    return Case(
        f"Page: {title}", None, Call(requests, f"from benchmarks.page import Page; {given}"), size, unit
    )


SURVEY = [
    Case("`studies`", Qis("studies"), Call("qis.study_names()")),
    Case("`cells`", Qis("cells solvency2-2026 -o out.csv"), Call("qis.study('solvency2-2026').cells()")),
    Case(
        "`template`",
        Qis("template solvency2-2026 -o out.xlsx"),
        Call("qis.study('solvency2-2026').write_template('out.xlsx')"),
    ),
    Case("`template ars`", Qis("template ars --taxonomy 2.8.2 -o out.xlsx")),
    Case("`new-study`", Qis("new-study storm")),
    Case("`freeze`", Qis("freeze @own_study/storm_study.py")),
    Case("`sample`", Qis("sample solvency2-2026 -o out.xlsx")),
    Case("`fill`", Qis("fill @firm.xlsx -o out.xlsx"), Call("qis.read('@firm.xlsx').write('out.xlsx')")),
    Case("`export`", Qis("export @firm.xlsx -o out.csv"), Call("firm.to_frame()", _READ)),
    Case("`explain`", Qis("explain @firm.xlsx scr.total"), Call("str(firm.explain('scr.total'))", _READ)),
    Case(
        "`diff`",
        Qis("diff @firm.xlsx @later.xlsx -o out.csv"),
        Call("qis.diff(firm, later)", f"{_READ}; later = qis.read('@later.xlsx')"),
    ),
    Case(
        "`report`",
        Qis("report @firm.xlsx -o out.html"),
        Call("supervisor.write_report(firm, 'out.html')", _READ),
    ),
    Case(
        "`convert`",
        _CONVERT,
        Call("firm.convert('solvency2-2027').write('out.xlsx')", _READ),
    ),
    Case(
        "`impact` of a year",
        Qis("impact @firm.xlsx --to @later.xlsx -o out.html"),
        Call("qis.impact(firm, later).write('out.html')", f"{_READ}; later = qis.read('@later.xlsx')"),
    ),
    Case("`sweep`", Qis("sweep @firm.xlsx -o out.csv")),
    Case(
        "`fill` of a closing",
        Qis("fill @long.toml -o out.xlsx"),
        Call("qis.read('@long.toml').write('out.xlsx')"),
        2000,
        "assets",
    ),
    Case(
        "The same, hedged",
        Qis("fill @hedged.toml -o out.xlsx"),
        Call("qis.read('@hedged.toml').write('out.xlsx')"),
        500,
        "derivatives",
    ),
    Case(
        "`impact` of the law",
        Qis(f"impact @long.toml {_TO_2027} -o out.html"),
        Call("qis.impact(closing, 'solvency2-2027').write('out.html')", _CLOSE),
        2000,
        "assets",
    ),
    Case(
        "`allocate`",
        Qis("allocate @long.toml -o out.xlsx"),
        Call("qis.allocate(closing).write('out.xlsx')", _CLOSE),
        2000,
        "assets",
    ),
    Case(
        "`stress`",
        Qis("stress @samples/closing/closing.toml @moves.toml -o out.html"),
        Call("qis.stress(closing, '@moves.toml').write('out.html')", _SAMPLE),
        5,
        "scenarios",
    ),
    Case(
        "`project`",
        Qis("project @samples/closing/closing.toml @crashes.toml -o out.html"),
        Call("qis.project(closing, '@crashes.toml').write('out.html')", _SAMPLE),
        1,
        "scenario",
    ),
    Case(
        "`export` of a filing",
        Qis("export @sound.toml --module qrs -o out.xbrl"),
        Call("closing.filing('qrs').write('out.xbrl')", "closing = qis.read('@sound.toml')"),
        1000,
        "assets",
    ),
    Case(
        "`validate --reported`",
        Qis("validate --reported @filing.xbrl -o out.csv"),
        Call("qis.validate_reported('@filing.xbrl')"),
        1000,
        "assets",
    ),
    Case(
        "`curve`",
        Qis("curve @swaps.csv --method smith-wilson --ufr 3.3% --alpha search -o out.csv"),
        Call("actuarial.curve('@swaps.csv', 'smith-wilson', ufr=0.033, alpha='search')"),
        10,
        "swaps",
    ),
    Case(
        "`derive reserves`",
        _RESERVES,
        Call(
            "actuarial.derive_reserves('@triangle.csv', base=base, segment='fire', flat_rate=0.03, "
            "claims_expenses=0.04)",
            _BASE,
        ),
        20,
        "periods",
    ),
    Case(
        "`derive provisions`",
        Qis(f"derive provisions @flows.csv --unit 1 --flat-rate 3% {_FIRM} -o out.csv"),
        Call("actuarial.derive_provisions('@flows.csv', base=base, unit=1, flat_rate=0.03)", _BASE),
        30_000,
        "rows",
    ),
    Case(
        "The same, simulated",
        Qis("derive provisions @simulated.csv --flat-rate 3% --net-share 80% --study qis2 -o out.csv"),
        Call("actuarial.derive_provisions('@simulated.csv', 'qis2', flat_rate=0.03, net_share=0.8)"),
        1000,
        "simulations",
    ),
    Case(
        "`derive risk-margin`",
        Qis("derive risk-margin @run_off.csv --flat-rate 3% -o out.csv"),
        Call("actuarial.derive_risk_margin('@run_off.csv', flat_rate=0.03)"),
        15,
        "years",
    ),
    Case(
        "`derive assets`",
        Qis(f"derive assets @assets.csv --study solvency2-2026 {_ASSETS} -o out.csv"),
        Call(f"actuarial.derive_assets('@assets.csv', base=base, unit=1, flat_rate={_RATES})", _BASE),
        10_000,
        "assets",
    ),
    Case(
        "`derive credit`",
        Qis("derive credit @exposures.csv --study qis5 -o out.csv"),
        Call("actuarial.derive_credit('@exposures.csv', 'qis5')"),
        10_000,
        "exposures",
    ),
    Case(
        "`derive catastrophe`",
        Qis(f"derive catastrophe @sums.csv --unit 1 {_FIRM} -o out.csv"),
        Call("actuarial.derive_catastrophe('@sums.csv', base=base, unit=1)", _BASE),
        50_000,
        "policies",
    ),
    Case(
        "`validate`",
        Qis("validate @market -o out.csv"),
        Call("supervisor.validate_many('@market')"),
        5,
        "returns",
    ),
    Case(
        "`register`",
        Qis("register @market -o out.xlsx"),
        Call("supervisor.register('@market').write('out.xlsx')"),
        5,
        "returns",
    ),
    Case(
        "`aggregate`",
        Qis("aggregate @market -o out.xlsx"),
        Call("supervisor.aggregate('@market').write('out.xlsx')"),
        5,
        "returns",
    ),
    Case("`upgrade`", Qis("upgrade @market -o out"), None, 5, "returns"),
    _on_page("drop a return", _RETURN),
    _on_page("save its workbook", "page.get('completed.xlsx')", _RETURN),
    _on_page("open a sheet", "page.get('sheets?cell=market.equity.symmetric_adjustment')", _RETURN),
    _on_page("type a figure", "page.enter('market.equity.symmetric_adjustment', '5%')", _RETURN),
    _on_page("search", "page.get('sheets/find?q=equity')", _RETURN),
    _on_page("last year", "page.add('change', '@later.xlsx'); page.get('change.csv')", _RETURN),
    _on_page("drop a closing", _CLOSING, "", 2000, "assets"),
    _on_page("the law of 2027", "page.get('impact', 'impact.html')", _CLOSING, 2000, "assets"),
    _on_page("allocation", "page.get('allocation', 'allocation.html')", _CLOSING, 2000, "assets"),
    _on_page("stresses", "page.add('stress', '@moves.toml'); page.get('stress.csv')", _SMALL, 5, "scenarios"),
    _on_page(
        "projection",
        "page.add('projection', '@crashes.toml'); page.get('projection.csv')",
        _SMALL,
        1,
        "scenario",
    ),
    _on_page("filing", "page.get('filing', 'filing.xlsx')", _SMALL),
    _on_page("check a filing", "Page('/filings', '@filing.xbrl').get('filings.csv')", "", 1000, "assets"),
    _on_page("a market", "Page('/returns', '@market').get('register', 'market')", "", 5, "returns"),
]

_EACH = "for path in Path('@qis2_market').iterdir(): "
_WRITE = Sized(Call(_EACH + "qis.read(path).write('out.xlsx')"), 5)
_BATCH = Sized(OfficeInBatch("@qis2_market"), 5)
_FORMUALIZER = "import formualizer"
_ARELLE = Python(
    "-m arelle.CntlrCmdLine --internetConnectivity offline --disablePersistentConfig --packages @taxonomy.zip"
    " --plugins validate/EBA --disclosureSystem eiopa --import http://eiopa.europa.eu/rebuilt/ars/all.xsd"
    " -v -f @annual.xbrl"
)


def _long_list(title: str, kind: str, table: str, options: str) -> Target:
    ours = Sized(Qis(f"derive {kind} {table} {options} -o out.csv"), 1_000_000)
    reading = Sized(Python(f"-c \"import pandas; pandas.read_csv('{table}')\""), ours.size)
    return Target(
        f"`qis derive {kind}`, a million rows of {title}", ours, "pandas reads them", reading, 5, None, 600
    )


def _beside_fill(title: str, command: str, recipe: str, assets: int, times: float) -> Target:
    ours, fill = Sized(Qis(command.format(recipe)), assets), _fill(recipe)._replace(size=assets)
    return Target(title, ours, "`qis fill`", fill, times, megabytes=1000)


def _beside_parsing(title: str, command: str, beside: str) -> Target:
    ours = Sized(Qis(command), 100_000)
    parsing = Sized(Python("-c \"from lxml import etree; etree.parse('@filing.xbrl')\""), ours.size)
    return Target(f"{title}, {ours.size:,} assets", ours, beside, parsing, times=10, megabytes=1000)


LARGE = [
    Target(
        "Validate five QIS2 returns, from Python",
        Sized(Call(_EACH + "qis.validate(path)"), 5),
        "LibreOffice in a batch",
        _BATCH,
        faster=30,
    ),
    Target("Read, calculate and write them", _WRITE, "LibreOffice in a batch", _BATCH, faster=20),
    Target(
        "The same",
        _WRITE,
        "formualizer",
        Sized(Call(_EACH + "formualizer.recalculate_xlsx_bytes(path.read_bytes())", _FORMUALIZER), 5),
        faster=1,
    ),
    Target(
        "`evaluate` on 2,520 returns",
        Sized(
            Call("qis.study('qis2').evaluate(frame)", "frame = pd.read_pickle('@qis2_frame.pickle')"), 2520
        ),
        "formualizer, on one",
        Sized(Call("book.evaluate_all()", f"{_FORMUALIZER}; book = formualizer.load_workbook('@qis2.xlsx')")),
        times=4,
    ),
    _long_list("5 columns", "credit", "@exposures_5.csv", "--study qis2"),
    _long_list("11 columns", "credit", "@exposures.csv", "--study qis5"),
    _long_list("5 columns", "assets", "@assets_5.csv", f"--study solvency2-2026 {_ASSETS}"),
    _long_list("12 columns", "assets", "@assets.csv", f"--study solvency2-2026 {_ASSETS}"),
    _beside_fill(
        "`qis impact`, 30,000 assets", f"impact {{}} {_TO_2027} -o out.html", "@long.toml", 30_000, 2
    ),
    _beside_fill(
        "The same from a workbook", f"impact {{}} {_TO_2027} -o out.html", "@long_in_workbook.toml", 30_000, 2
    ),
    _growth("`qis validate`, 2,520 QIS2 returns", Qis("validate @qis2_market -o out.csv"), 2520, 11, 1000),
    _growth("`qis aggregate` of them", Qis("aggregate @qis2_market -o out.xlsx"), 2520, 11, 1000),
    _beside_parsing("`qis validate --reported`", "validate --reported @filing.xbrl", "lxml parses it"),
    _beside_parsing("`qis export`", "export @sound.toml --module qrs -o out.xbrl", "lxml parses as many"),
]

_STRESS = "stress @long.toml @moves.toml:1000 -o out.csv"
_ALLOCATE = "allocate @long.toml -o out.xlsx"
_RECALCULATIONS = {
    "LibreOffice": OfficeInBatch("@long_workbooks"),
    "formualizer": Call(
        "book.evaluate_all()", f"{_FORMUALIZER}; book = formualizer.load_workbook('@long_workbooks:1/0.xlsx')"
    ),
}


def _beside_recalculating(command: str, count: int, what: str) -> list[Target]:
    """The rivals revalue no asset: they only recalculate the closing's workbook."""
    ours = Sized(Qis(command), 10_000)
    return [
        Target(
            "The same, in CPU time",
            ours,
            f"{name}, once for each {what}",
            Sized(Repeated(once, count)),
            faster=1,
        )
        for name, once in _RECALCULATIONS.items()
    ]


STEERING = [
    Target(
        "`qis stress`, 1,000 scenarios of 10,000 assets, by the clock",
        Sized(ByTheClock(_STRESS), 10_000),
        "`qis fill`",
        Sized(ByTheClock("fill @long.toml -o out.xlsx"), 10_000),
        times=10,
        megabytes=1000,
    ),
    *_beside_recalculating(_STRESS, 1000, "scenario"),
    _beside_fill("`qis allocate`, to each of those assets", _ALLOCATE, "@long.toml", 10_000, 2),
    *_beside_recalculating(_ALLOCATE, 10_000, "asset"),
]

ARELLE = [
    Target(
        "`qis validate --reported`, an annual filing",
        Sized(Qis("validate --reported @annual.xbrl")),
        "Arelle",
        Sized(_ARELLE),
        faster=20,
    )
]
