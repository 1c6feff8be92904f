"""Natural catastrophes: the zones of Annexes X and XXII to XXVI, and the losses of Art. 121 to 125."""

import tomllib
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from qis_workbook.authoring.deriving import (
    Assumption,
    CatastropheLosses,
    Floats,
    Hazard,
    Hazards,
    Inputs,
    Target,
    Zones,
)
from qis_workbook.studies.solvency2.catastrophe.perils import COUNTRIES, PERIL_REGIONS, PERILS
from qis_workbook.studies.solvency2.law import Change

_ISO_CODES = {"cr": "hr", "he": "gr", "uk": "gb", "gu": "gp", "ma": "mq", "sm": "mf"}
"""Of the regions whose codes in the law are others."""
_MORE_NAMES = {"cz": "Czech Republic", "he": "EL", "re": "Reunion", "uk": "Great Britain"}
_CORRELATIONS = {"0": 0.0, "1": 0.25, "2": 0.5, "3": 0.75, "4": 1.0, "e": 0.8}


def hazards(target: Target) -> Hazards:
    years = (2026, 2027) if Change.NATURAL_CATASTROPHE in target.law else (2026,)
    charged = {}
    for peril in PERILS:
        covers = _latest(years, "covers", peril.name)
        for region, factor in target.series(f"catastrophe.{peril.name}.country_factor").items():
            charged[peril.name, region] = Hazard(factor, covers, partial(_zones, years, peril.name, region))
    regions = {
        code: [label, *filter(None, (COUNTRIES.get(code), _ISO_CODES.get(code), _MORE_NAMES.get(code)))]
        for code, label in PERIL_REGIONS.items()
        if code not in _ISO_CODES.values()
    }
    under_any_law = frozenset((peril.name, region) for peril in PERILS for region in peril.rows)
    return Hazards(charged, regions, under_any_law.difference(charged))


def catastrophe_losses(target: Target, losses: CatastropheLosses) -> Inputs:
    """The other regions of these perils get zeros, in case an earlier source had them."""
    inputs: Inputs = {f"nonlife.cat.grouped.{peril}": amount for peril, amount in losses.grouped.items()}
    for peril in losses.perils:
        for region in target.series(f"catastrophe.{peril}.country_factor"):
            exposure, loss = losses.regions.get((peril, region), (0.0, 0.0))
            key = f"nonlife.cat.{peril}.{region}"
            inputs |= {f"{key}.exposure": exposure, f"{key}.specified_loss": loss}
    return inputs


@cache
def _file(year: int) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"zones_{year}.toml").read_text(encoding="utf-8"))


def _latest(years: tuple[int, ...], table: str, name: str) -> Any:
    return next(_file(year)[table][name] for year in reversed(years) if name in _file(year).get(table, {}))


def _zones(years: tuple[int, ...], peril: str, region: str) -> Zones:
    entry = _latest(years, peril, region)
    weights = np.array(entry["weights"].split(), float)
    caveats = [entry["caveat"]] if "caveat" in entry else []
    if "remedy" in entry:
        caveats = [Assumption(entry["caveat"], entry["remedy"])]
    if entry is _file(years[-1]).get(peril, {}).get(region) and "caveat" in _file(years[-1]):
        caveats.append(_file(years[-1])["caveat"])
    triangle = entry.get("correlations", "").split()
    correlations = _square(triangle) if triangle else np.ones((len(weights), len(weights)))
    return Zones(weights, correlations, entry.get("codes", "").split(), caveats)


def _square(triangle: list[str]) -> Floats:
    lower = np.zeros((len(triangle), len(triangle)))
    lower[np.tril_indices(len(triangle))] = [_CORRELATIONS[digit] for digit in "".join(triangle)]
    return np.maximum(lower, lower.T)
