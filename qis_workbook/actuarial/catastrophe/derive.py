"""Each region's exposure and specified gross loss, from sums insured by zone."""

import pandas as pd

from qis_workbook.actuarial.catastrophe.hazards import COVERS, CatastropheLosses, Hazards, by_zone
from qis_workbook.actuarial.catastrophe.sums import LAYOUT, locate, zone_numbers
from qis_workbook.actuarial.options import Amounts
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.wording import counted, listed


def read(request: Request, table: TableSource, _: Amounts) -> Rows:
    if request.target is None:
        raise UsageError("The zones and their weights are a study's. Choose one with --study or --base.")
    if not request.has("hazards"):
        request.target.lacks("sums insured by zone")
    return request.read(table, LAYOUT)


def fill(request: Request, rows: Rows, _: Amounts) -> Derivation:
    hazards: Hazards = request.ask("hazards")
    locate(rows, hazards)
    zoned = _by_hazard(rows, hazards)
    _note_uncounted(rows, hazards)

    named = set(rows.frame["peril"])
    perils = [peril for peril in dict(hazards.charged.keys()) if named & {peril, ""}]
    regions = {
        at: (float(of["exposure"].sum()), float(of["share_of_loss"].sum())) for at, of in zoned.items()
    }
    request.fill("catastrophe_losses", CatastropheLosses(perils, regions))
    workings = pd.DataFrame(columns=["peril", "region"])
    if zoned:
        named_parts = {(peril, region.upper()): part for (peril, region), part in zoned.items()}
        workings = pd.concat(named_parts, names=["peril", "region"]).reset_index(["peril", "region"])
    return request.derivation(workings.reset_index(drop=True), rows.notes)


def _by_hazard(rows: Rows, hazards: Hazards) -> dict[tuple[str, str], pd.DataFrame]:
    of_region = dict(list(rows.frame.groupby("region", sort=False)))
    zoned, refused, examples = {}, set[int](), dict[str, str]()
    for (peril, region), hazard in hazards.charged.items():
        part = of_region.get(region, rows.frame[:0])
        if (part := part[part["peril"].isin([peril, ""])]).empty:
            continue
        zones, where = hazard.zones(), f"{peril} in {region.upper()}"
        numbers = zone_numbers(rows, part, zones, where, refused)
        sums = part[list(COVERS)][numbers > 0].groupby(numbers[numbers > 0]).sum()
        zoned[peril, region] = by_zone(hazard, zones, sums)
        rows.notes += zones.caveats
        if part["peril"].nunique() > 1 and (
            both := set(numbers[part["peril"] == ""]) & set(numbers[part["peril"] != ""])
        ):
            rows.note(f"zone {min(both)} has rows for {where}, and rows for all perils. They are added up.")
        for number in sums.index if zones.codes else ():
            if (code := zones.codes[number - 1]).isdigit() and int(code) != number:
                examples.setdefault(region, f"{number} in {region.upper()} stands for {code}")
    rows.settle()
    if examples:
        rows.note(
            f"zones are read as the law numbers them, not as postcodes: {listed(list(examples.values()), 5)}."
        )
    return zoned


def _note_uncounted(rows: Rows, hazards: Hazards) -> None:
    idle = list[str]()
    for (peril, region), part in rows.frame.groupby(["peril", "region"], sort=False):
        met = [each for at, each in hazards.charged.items() if at[1] == region and peril in (at[0], "")]
        where = f"{peril or 'any peril'} in {str(region).upper()}"
        if not met:
            rows.note(f"this study has no charge for {where}, so it leaves out {counted(len(part), 'row')}.")
            continue
        counted_covers = {cover for each in met for cover in each.covers}
        idle += [
            f"{cover} for {where}" for cover in COVERS if cover not in counted_covers and part[cover].any()
        ]
    if idle:
        rows.note(f"these sums insured do not count under the law: {listed(idle, 5)}.")
