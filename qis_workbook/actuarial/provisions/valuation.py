"""The value of a provision, from its expected or its simulated payments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats, discount_factors, modified_duration
from qis_workbook.actuarial.provisions.streams import TOTAL, Stream, grouped, laid_out
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.errors import UsageError

BASES = ("gross", "net")
OF_LIFE = ("guaranteed", "discretionary")


@dataclass(frozen=True)
class Estimate:
    best: float
    p75: float | None = None
    p90: float | None = None
    deviation: float | None = None

    @classmethod
    def of(cls, outcomes: Floats) -> "Estimate":
        """As Excel's AVERAGE, PERCENTILE and STDEV."""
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


def value(streams: Sequence[Stream]) -> Valuation:
    """Of their sum. It has percentiles only if each of them has a standard error, or as many simulations."""
    times, amounts, rates = laid_out(streams)
    whole, best = float(amounts.sum()), float(amounts @ discount_factors(times, rates))
    errors = np.array([each.error for each in streams], float)
    numbers = {each.simulated and each.simulated.number for each in streams}
    if whole > 0 and not np.isnan(errors).any():
        undiscounted = _lognormal(whole, float(errors.sum()))
        discounted = undiscounted.times(best / whole)
    elif len(numbers) == 1 and None not in numbers:
        undiscounted, discounted = (
            Estimate.of(np.sum([s.outcomes(discount_factors(s.times, n * s.rates)) for s in streams], axis=0))
            for n in (0, 1)
        )
    else:
        undiscounted, discounted = Estimate(whole), Estimate(best)
    paid_next_year = float(amounts[times <= 1].sum() / whole) if whole > 0 else None
    return Valuation(discounted, undiscounted, modified_duration(times, amounts, rates), paid_next_year)


def _lognormal(mean: float, deviation: float) -> Estimate:
    sigma = np.sqrt(np.log1p((deviation / mean) ** 2))
    p75, p90 = (mean * np.exp(NormalDist().inv_cdf(level) * sigma - sigma**2 / 2) for level in (0.75, 0.9))
    return Estimate(mean, float(p75), float(p90), deviation)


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

    @classmethod
    def of(cls, streams: Sequence[Stream], term: float | None = None) -> "Provisions":
        provisions = grouped(streams, "provision")
        # A life segment of guaranteed benefits alone has a total too; claims alone may lack their premiums.
        if len(provisions) > 1 or provisions.keys() <= set(OF_LIFE):
            provisions[TOTAL] = list(streams)
        parts = {
            (provision, basis): value(part)
            for provision, of_provision in provisions.items()
            for basis, part in sorted(grouped(of_provision, "basis").items())
        }
        rates = [] if term is None else np.unique(laid_out(streams)[2].round(15)).tolist()
        return cls(streams[0].segment, parts, term, rates[0] if len(rates) == 1 else None)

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
