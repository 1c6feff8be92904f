"""Each region's exposure and specified gross loss, from sums insured by zone."""

from collections import defaultdict

import pandas as pd

from qis_workbook.actuarial.catastrophe.hazards import COVERS, CatastropheLosses, Hazard, Hazards, by_zone
from qis_workbook.actuarial.catastrophe.sums import LAYOUT, locate, zone_numbers
from qis_workbook.actuarial.options import Amounts
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.wording import counted, listed

_Place = tuple[str, str]
"""A peril and a region."""


def read(request: Request, table: TableSource, _: Amounts) -> list[Rows]:
    if request.target is None:
        raise UsageError("The zones and their weights are a study's. Choose one with --study or --base.")
    if not request.has("hazards"):
        request.target.lacks("sums insured by zone")
    return [request.read(table, LAYOUT), *(own.read(other, LAYOUT) for own, other, _ in request.further)]


def fill(request: Request, tables: list[Rows], _: Amounts) -> Derivation:
    hazards: Hazards = request.ask("hazards")
    sums, grouped = defaultdict[_Place, list[pd.DataFrame]](list), defaultdict[str, float](float)
    for rows in tables:
        locate(rows, hazards)
        for at, own in _by_hazard(rows, hazards, grouped).items():
            sums[at].append(own)
        _note_uncounted(rows, hazards)
    zoned = {
        at: by_zone(hazard, hazard.zones(), pd.concat(sums[at]).groupby(level=0).sum())
        for at, hazard in hazards.charged.items()
        if at in sums
    }

    named = {peril for rows in tables for peril in rows.frame["peril"].unique()}
    perils = [peril for peril in dict(hazards.charged.keys()) if named & {peril, ""}]
    regions = {
        at: (float(of["exposure"].sum()), float(of["share_of_loss"].sum())) for at, of in zoned.items()
    }
    request.fill("catastrophe_losses", CatastropheLosses(perils, regions, dict(grouped)))
    workings = pd.DataFrame(columns=["peril", "region"])
    if zoned:
        named_parts = {(peril, region.upper()): part for (peril, region), part in zoned.items()}
        workings = pd.concat(named_parts, names=["peril", "region"]).reset_index(["peril", "region"])
    return request.derivation(
        workings.reset_index(drop=True), (note for rows in tables for note in rows.notes)
    )


def _by_hazard(rows: Rows, hazards: Hazards, grouped: dict[str, float]) -> dict[_Place, pd.DataFrame]:
    """The sums by zone. What is in groups of zones is added to `grouped`, by peril."""
    of_region = dict(list(rows.frame.groupby("region", sort=False)))
    zoned, refused, doubtful = {}, set[int](), {}
    for (peril, region), hazard in hazards.charged.items():
        part = of_region.get(region, rows.frame[:0])
        if (part := part[part["peril"].isin([peril, ""])]).empty:
            continue
        zones, where, for_all = hazard.zones(), f"{peril} in {region.upper()}", part["peril"] == ""
        readings = zone_numbers(rows, part, zones, where, refused)
        sums = [part[[*COVERS, "limit"]][each > 0].groupby(each[each > 0]).sum() for each in readings]
        if sums[1:] and _loss(hazard, sums[1]) > _loss(hazard, sums[0]):
            sums.reverse()
        zoned[peril, region], *others = sums
        if others:
            doubtful[peril, region] = others[0]
        if (groups := part[part["is_group"]]).size:
            exposure = sum(groups[cover].sum() * times for cover, times in hazard.covers.items())
            grouped[peril] += float(exposure)
        rows.notes += zones.caveats
        if both := set(readings[0][for_all]) & set(readings[0][~for_all]):
            what = "A zone's rows for one peril are added to its rows for all perils."
            rows.assume(what, "If they are the same sums, keep one.", f"zone {min(both)} of {where}")
    rows.settle()
    if doubtful:
        assumed = rows.assume(
            "The zones could be the law's numbers or postcodes, and are read as whichever loses more.",
            "Head their column zone number, or postcode.",
            listed([f"{peril} in {region.upper()}" for peril, region in doubtful], 5),
        )
        zoned |= doubtful if assumed.is_reversed() else {}
    return zoned


def _loss(hazard: Hazard, sums: pd.DataFrame) -> float:
    return float(by_zone(hazard, hazard.zones(), sums)["share_of_loss"].sum())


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
