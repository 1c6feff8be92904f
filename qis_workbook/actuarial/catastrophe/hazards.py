"""What a study knows of its natural perils, and the loss that follows from sums insured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.assumptions import Note

COVERS = ("fire", "marine", "motor")


@dataclass(frozen=True)
class Zones:
    """The zones of one peril in one region, in the order of their numbers."""

    weights: Floats
    correlations: Floats
    codes: Sequence[str] = ()
    """The postcodes or districts that they stand for, where those are not their numbers."""
    caveats: Sequence[Note] = ()
    """What a user with sums insured here must be told."""


@dataclass(frozen=True)
class Hazard:
    """One peril in one region."""

    factor: float
    covers: Mapping[str, float]
    """How many times each of `COVERS` counts. One that is missing does not count."""
    zones: Callable[[], Zones]


@dataclass(frozen=True)
class Hazards:
    charged: Mapping[tuple[str, str], Hazard]
    """By peril and region."""
    regions: Mapping[str, Sequence[str]]
    """The other names of each region's code, with the usual one first. Some regions have no peril."""
    elsewhere: frozenset[tuple[str, str]] = frozenset()
    """What only another version of the study charges. It is no fault, so that one table serves both."""


@dataclass(frozen=True)
class CatastropheLosses:
    perils: Sequence[str]
    """Those that the table speaks for."""
    regions: Mapping[tuple[str, str], tuple[float, float]]
    """The exposure and the specified gross loss, by peril and region."""
    grouped: Mapping[str, float]
    """The exposure in groups of zones, for each peril that has any."""


def by_zone(hazard: Hazard, zones: Zones, sums: pd.DataFrame) -> pd.DataFrame:
    """`sums` has `COVERS` and the `limit` by zone number. The shares add up to √(Σ corr × WSI × WSI)."""
    at = sums.index.to_numpy(int) - 1
    exposure = sums[list(hazard.covers)].to_numpy() @ list(hazard.covers.values())
    limits = sums["limit"].to_numpy()
    weighted = np.minimum(hazard.factor * zones.weights[at] * exposure, limits)
    products = weighted * (zones.correlations[np.ix_(at, at)] @ weighted)
    return pd.DataFrame(
        {
            "zone": at + 1,
            "zone_code": [zones.codes[each] if zones.codes else "" for each in at],
            **{cover: sums[cover].to_numpy() if cover in hazard.covers else 0.0 for cover in COVERS},
            "exposure": exposure,
            "country_factor": hazard.factor,
            "weight": zones.weights[at],
            **({"limit": np.where(np.isinf(limits), np.nan, limits)} if np.isfinite(limits).any() else {}),
            "weighted_sum": weighted,
            "share_of_loss": products / (np.sqrt(products.sum()) or 1),
        }
    )
