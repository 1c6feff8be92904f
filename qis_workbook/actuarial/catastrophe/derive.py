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
    zoned, grouped = _by_hazard(rows, hazards)
    _note_uncounted(rows, hazards)

    named = set(rows.frame["peril"])
    perils = [peril for peril in dict(hazards.charged.keys()) if named & {peril, ""}]
    regions = {
        at: (float(of["exposure"].sum()), float(of["share_of_loss"].sum())) for at, of in zoned.items()
    }
    request.fill("catastrophe_losses", CatastropheLosses(perils, regions, grouped))
    workings = pd.DataFrame(columns=["peril", "region"])
    if zoned:
        named_parts = {(peril, region.upper()): part for (peril, region), part in zoned.items()}
        workings = pd.concat(named_parts, names=["peril", "region"]).reset_index(["peril", "region"])
    return request.derivation(workings.reset_index(drop=True), rows.notes)


def _by_hazard(rows: Rows, hazards: Hazards) -> tuple[dict[tuple[str, str], pd.DataFrame], dict[str, float]]:
    of_region = dict(list(rows.frame.groupby("region", sort=False)))
    zoned, refused, doubtful, grouped = {}, set[int](), {}, dict[str, float]()
    for (peril, region), hazard in hazards.charged.items():
        part = of_region.get(region, rows.frame[:0])
        if (part := part[part["peril"].isin([peril, ""])]).empty:
            continue
        zones, where, for_all = hazard.zones(), f"{peril} in {region.upper()}", part["peril"] == ""
        readings = zone_numbers(rows, part, zones, where, refused)
        sums = (part[[*COVERS, "limit"]][each > 0].groupby(each[each > 0]).sum() for each in readings)
        zoned[peril, region], *others = (by_zone(hazard, zones, each) for each in sums)
        if others:
            doubtful[peril, region] = others[0]
        if (groups := part[part["is_group"]]).size:
            exposure = sum(groups[cover].sum() * times for cover, times in hazard.covers.items())
            grouped[peril] = grouped.get(peril, 0) + float(exposure)
        rows.notes += zones.caveats
        if both := set(readings[0][for_all]) & set(readings[0][~for_all]):
            what = "A zone's rows for one peril are added to its rows for all perils."
            rows.assume(what, "If they are the same sums, keep one.", f"zone {min(both)} of {where}")
    rows.settle()
    if doubtful:
        assumed = rows.assume(
            "The zones are read as the law numbers them, though they could be postcodes.",
            "Head their column zone number, or postcode.",
            listed([f"{peril} in {region.upper()}" for peril, region in doubtful], 5),
        )
        zoned |= doubtful if assumed.is_reversed() else {}
    return zoned, grouped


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
