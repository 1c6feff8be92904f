"""The files that the cases name as `@name`. Each is made when it is first wanted at a size."""

import csv
import random
import re
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, cycle, islice
from pathlib import Path

import pandas as pd
import xlsxwriter

import qis_workbook as qis
from benchmarks import tables
from benchmarks.work import QIS, run
from qis_workbook.filing.taxonomy import load_module
from qis_workbook.filing.xbrl import write_xbrl
from qis_workbook.pipeline.samples import sample_of
from tests.studies.qis2.firms import sound_return as qis2_firm
from tests.studies.solvency2.firms import sound_return as solvency2_firm
from tests.support import arelle
from tests.support.engines import soffice
from tests.support.environment import SAMPLES, shared
from tests.support.filings import with_assets

Maker = Callable[[Path, int], object]

_FIRST_SEED = 70_000
"""No test has the firms from here on."""
_DISTINCT_FIRMS = 250
_TAXONOMY = "2.8.2"
_LARGEST_MOVES = {
    "equity": 0.4,
    "property": 0.2,
    "rates": 0.01,
    "corporate_spreads": 0.01,
    "government_spreads": 0.01,
    "currency": 0.1,
    "claims": 0.2,
}
_RECIPE = """base = "firm.csv"
curve = "spot_rates.csv"

[[derive]]
kind = "reserves"
file = "triangles.csv"
net_share = "75%"
claims_expenses = "4%"
reinsurers = "Example Re"

[[derive]]
kind = "provisions"
file = "premium_flows.csv"
reinsurers = "Example Mutual Re"

[[derive]]
kind = "assets"
file = "{}"
unit = 1
flat_rate = {{ USD = "4%", GBP = "4%", SEK = "2%" }}

[[derive]]
kind = "catastrophe"
file = "sums_insured.csv"
"""


def made(folder: Path, name: str, size: int) -> Path:
    if not (path := folder / str(size) / name).exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        MAKERS[name](path, size)
    return path


def _table(records: Callable[[int], tables.Records], columns: str = "") -> Maker:
    """By default with the columns of the first record."""

    def write(path: Path, size: int) -> None:
        first = next(rows := records(size))
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, columns.split() or first, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(chain([first], rows))

    return write


def _assets_in_workbook(path: Path, assets: int) -> None:
    listed = made(path.parents[1], "assets.csv", assets)
    with listed.open(newline="") as file, xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(file)):
            sheet.write_row(number, 0, row)


def _closing(listed: str, path: Path, assets: int) -> None:
    """The sample closing, with a generated list of assets."""
    shutil.copytree(SAMPLES / "closing", path.parent, dirs_exist_ok=True)
    path.write_text(_RECIPE.format(made(path.parents[1], listed, assets).name))


def _hedged_closing(path: Path, derivatives: int) -> None:
    shutil.copytree(SAMPLES / "closing", path.parent, dirs_exist_ok=True)
    added = f'kind = "assets"\nderivatives = "{made(path.parents[1], "derivatives.csv", derivatives).name}"'
    path.write_text(path.with_name("closing.toml").read_text().replace('kind = "assets"', added))


def _closing_in_folder(folder: Path, assets: int) -> None:
    """With no file that it does not name."""
    recipe = made(folder.parents[1], "long.toml", assets)
    folder.mkdir()
    for name in (recipe.name, *re.findall(r"\w+\.csv", recipe.read_text())):
        shutil.copy(recipe.with_name(name), folder)


def _closed_workbooks(folder: Path, count: int) -> None:
    """Copies of the workbook of a closing with 10,000 assets."""
    closed = qis.read(made(folder.parents[1], "long.toml", 10_000))
    folder.mkdir()
    for number in range(count):
        closed.write(folder / f"{number}.xlsx")


def _closing_to_file(path: Path, assets: int) -> None:
    """The sample closing with its bonds split into about so many, so that its filing stays sound."""
    shutil.copytree(SAMPLES / "closing", path.parent, dirs_exist_ok=True)
    listed = pd.read_csv(path.with_name("asset_list.csv"), sep=";", skiprows=2, dtype=str)
    is_bond = listed["Par amount (C0140)"].notna()
    bonds = listed.loc[listed.index[is_bond].repeat(parts := assets // is_bond.sum())].reset_index(drop=True)
    bonds.iloc[:, 0] += "-" + bonds.index.astype(str)
    for column in bonds.filter(regex="C0140|C0160|C0170|C0180"):
        amounts = bonds[column].str.replace(".", "").str.replace(",", ".").astype(float)
        bonds[column] = (amounts / parts).map("{:.2f}".format, "ignore").str.replace(".", ",")
    rows = pd.concat([bonds, listed[~is_bond]]).to_csv(sep=";", index=False)
    path.with_name("split.csv").write_text(f"The list of assets, in euros\n\n{rows}", encoding="utf-8")
    path.write_text(path.with_name("closing.toml").read_text().replace("asset_list.csv", "split.csv"))


def _filing(path: Path, assets: int) -> None:
    with path.open("wb") as file:
        write_xbrl(with_assets(load_module("qrs", _TAXONOMY), assets), file)


def _scenarios(path: Path, count: int) -> None:
    """Each moves everything."""
    draw = random.Random(1).uniform
    with path.open("w") as file:
        for number in range(count):
            file.write(f"[[scenario]]\nname = {number}\n")
            file.writelines(f"{what} = {draw(-most, most):.5f}\n" for what, most in _LARGEST_MOVES.items())


def _plan(path: Path, scenarios: int) -> None:
    """The sample's five years, with so many crashes."""
    crashes = (
        f'[[scenario]]\nname = {number}\nyear = {2027 + number % 5}\nequity = "-{10 + number}%"\n'
        for number in range(scenarios)
    )
    plan, *_ = (SAMPLES / "closing" / "plan.toml").read_text().partition("[[scenario]]")
    path.write_text(plan + "".join(crashes))


def _firms(generate: Callable[[int], qis.Return], count: int) -> Iterator[qis.Return]:
    distinct = map(generate, range(_FIRST_SEED, _FIRST_SEED + _DISTINCT_FIRMS))
    for number, firm in enumerate(islice(cycle(distinct), count)):
        yield firm.update({"general.id": f"B{number}", "general.name": f"Firm {number}"})


def _market(generate: Callable[[int], qis.Return], folder: Path, count: int) -> None:
    folder.mkdir()
    for number, firm in enumerate(_firms(generate, count)):
        firm.write(folder / f"{number}.xlsx")


def _frame(path: Path, count: int) -> None:
    pd.DataFrame([firm.inputs for firm in _firms(qis2_firm, count)]).to_pickle(path)


def _firm(changes: dict[str, object], path: Path, _: int) -> None:
    solvency2_firm(_FIRST_SEED).update(changes).write(path)


def _composite(study: str, path: Path, _: int) -> None:
    qis.read(sample_of(study, "composite")).write(path)


def _office_profile(path: Path, _: int) -> None:
    """Its first start sets it up."""
    soffice(path.parent, "--convert-to", "xlsx", "--outdir", path.parent / "saved", SAMPLES / "pfs_life.xlsx")
    path.symlink_to("profile")


def _link(target: Callable[[], Path]) -> Maker:
    return lambda path, _: path.symlink_to(target())


_FEW_OF_EXPOSURES = "counterparty type value rating duration"
_OF_ASSETS = "C0040 C0090 C0170 C0190 C0200 C0240 C0270 C0280 C0290 C0340 C0360 C0390"

MAKERS: dict[str, Maker] = {
    "samples": _link(lambda: SAMPLES),
    "own_study": lambda path, _: run([*QIS, "new-study", "storm", "-o", path]),
    "office_profile": _office_profile,
    "qis2.xlsx": partial(_composite, "qis2"),
    "qis5.xlsx": partial(_composite, "qis5"),
    "solvency2.xlsx": partial(_composite, "solvency2-2026"),
    "firm.xlsx": partial(_firm, {}),
    "later.xlsx": partial(_firm, {"general.date": "2027-12-31", "market.equity.symmetric_adjustment": 0.07}),
    "market": partial(_market, solvency2_firm),
    "qis2_market": partial(_market, qis2_firm),
    "qis2_frame.pickle": _frame,
    "assets.csv": _table(tables.assets, _OF_ASSETS),
    "assets_5.csv": _table(tables.assets, "C0170 C0200 C0290 C0340 C0360"),
    "assets.xlsx": _assets_in_workbook,
    "exposures.csv": _table(tables.exposures),
    "exposures_5.csv": _table(partial(tables.exposures, types=tables.PLAIN_TYPES), _FEW_OF_EXPOSURES),
    "derivatives.csv": _table(tables.derivatives),
    "daily_rates.csv": _table(tables.daily_rates),
    "swaps.csv": _table(tables.swaps),
    "triangle.csv": _table(tables.triangle),
    "flows.csv": _table(tables.cash_flows),
    "simulated.csv": _table(tables.simulated_flows),
    "run_off.csv": _table(tables.run_off),
    "sums.csv": _table(tables.sums_insured),
    "long.toml": partial(_closing, "assets.csv"),
    "long_in_workbook.toml": partial(_closing, "assets.xlsx"),
    "hedged.toml": _hedged_closing,
    "long_closing": _closing_in_folder,
    "long_workbooks": _closed_workbooks,
    "sound.toml": _closing_to_file,
    "moves.toml": _scenarios,
    "crashes.toml": _plan,
    "filing.xbrl": _filing,
    "annual.xbrl": _link(lambda: shared(f"solvency2/filing/{_TAXONOMY}/example.xbrl")),
    "taxonomy.zip": lambda path, _: shutil.copy(arelle.package(_TAXONOMY), path),
}
