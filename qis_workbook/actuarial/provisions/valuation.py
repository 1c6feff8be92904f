"""The value of a provision, from its expected or its simulated payments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats, discount_factors, modified_duration
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.errors import UsageError

BASES = ("gross", "net")
TOTAL = "total"


@dataclass(frozen=True)
class Estimate:
    best: float
    p75: float | None = None
    p90: float | None = None
    deviation: float | None = None

    @classmethod
    def of(cls, outcomes: Floats) -> "Estimate":
        """As Excel's AVERAGE, PERCENTILE and STDEV. One outcome is a best estimate and no more."""
        if len(outcomes) == 1:
            return cls(float(outcomes[0]))
        p75, p90 = np.percentile(outcomes, [75, 90])
        return cls(float(outcomes.mean()), float(p75), float(p90), float(outcomes.std(ddof=1)))

    def figures(self) -> dict[str, float | None]:
        return {"best": self.best, "p75": self.p75, "p90": self.p90, "deviation": self.deviation}

    def times(self, factor: float) -> "Estimate":
        spread = (
            None if figure is None else figure * factor for figure in (self.p75, self.p90, self.deviation)
        )
        return Estimate(self.best * factor, *spread)


@dataclass(frozen=True)
class Valuation:
    discounted: Estimate
    undiscounted: Estimate
    duration: float | None
    paid_next_year: float | None
    """A share of the undiscounted best estimate."""

    def times(self, share: float) -> "Valuation":
        return replace(
            self, discounted=self.discounted.times(share), undiscounted=self.undiscounted.times(share)
        )


def value(times: Floats, amounts: Floats, rates: Floats, simulations: np.ndarray) -> Valuation:
    """`simulations` numbers the simulation of each payment, from 0."""
    discounted = np.bincount(simulations, amounts * discount_factors(times, rates))
    whole = amounts.sum()
    return Valuation(
        Estimate.of(np.asarray(discounted, float)),
        Estimate.of(np.asarray(np.bincount(simulations, amounts), float)),
        modified_duration(times, amounts, rates),
        float(amounts[times <= 1].sum() / whole) if whole > 0 else None,
    )


@dataclass(frozen=True)
class Provisions:
    """The valuations of one segment."""

    segment: Segment
    parts: dict[tuple[str, str], Valuation]
    """By provision and basis. Several provisions come with their `TOTAL`."""
    term: float | None = None
    """Under the duration approach, and only then: the average duration, which chose the discount rate."""
    rate: float | None = None
    """That rate, unless there is one for each of several currencies."""

    def whole(self, basis: str) -> Valuation | None:
        only = [valuation for (_, each), valuation in self.parts.items() if each == basis]
        return self.parts.get((TOTAL, basis), only[0] if only else None)

    def either(self, provision: str | None = None, prefer: str = "gross") -> Valuation | None:
        """A provision, or else the whole, for a cell that the study does not split into gross and net."""
        bases = sorted(BASES, key=lambda basis: basis != prefer)
        found = (self.parts.get((provision, b)) if provision else self.whole(b) for b in bases)
        return next(filter(None, found), None)

    def duration(self, provision: str | None = None) -> float | None:
        valuation = self.either(provision)
        return valuation.duration if valuation else None

    def gross_and_ceded(self, provision: str = TOTAL) -> tuple[float, float | None]:
        """The best estimate, and what is recoverable of it."""
        gross, net = (self.parts.get((provision, basis)) for basis in BASES)
        if gross is None:
            raise UsageError(f"The study asks for {self.segment.name} gross of reinsurance. Give that too.")
        return gross.discounted.best, gross.discounted.best - net.discounted.best if net else None

    def claims_and_premium(self) -> list[str]:
        """Those of the two that a line has, for a study that keeps them apart."""
        provisions = [provision for provision, _ in self.parts]
        if "combined" in provisions:
            name = self.segment.name
            raise UsageError(f"The study keeps claims and premium provisions apart. Split those of {name}.")
        return [provision for provision in ("claims", "premium") if provision in provisions]

    def with_net(self, share: float | None) -> "Provisions":
        """Where there is nothing net of reinsurance, that share of what is gross."""
        if share is None or self.whole("net"):
            return self
        net = {(provision, "net"): gross.times(share) for (provision, _), gross in self.parts.items()}
        return replace(self, parts=self.parts | net)


def fill_provisions(request: Request, segments: Sequence[Provisions]) -> None:
    for each in segments:
        request.fill("provisions", each)
    names = ", ".join(each.segment.name for each in segments if not each.whole("net"))
    if names and request.target and not request.ask("is_gross_only"):
        advice = "Give net figures too, or --net-share: 100% where there is no reinsurance."
        request.target.assume("No credit for reinsurance is derived.", advice, names)


def workings_of(segments: Iterable[Provisions]) -> pd.DataFrame:
    rows = [
        {"segment": each.segment.name, "provision": provision, "basis": basis}
        | valuation.discounted.figures()
        | {f"{name}_undiscounted": figure for name, figure in valuation.undiscounted.figures().items()}
        | {"duration": valuation.duration, "paid_next_year": valuation.paid_next_year, "rate": each.rate}
        for each in segments
        for (provision, basis), valuation in each.parts.items()
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")
