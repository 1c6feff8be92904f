"""All the cash flows of a closing together, and what follows from them beside the best estimates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats, discount_factors
from qis_workbook.actuarial.options import PoolOptions
from qis_workbook.actuarial.provisions import interest
from qis_workbook.actuarial.provisions.filling import added
from qis_workbook.actuarial.provisions.streams import PROVISIONS, Stream, grouped, value_of
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Assumption
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.wording import listed

_OTHERS = {"liabilities": "provisions", "assets": "bonds and loans of the list"}
_ALIKE = 0.1
_REPEATS = {"liabilities": (-_ALIKE, np.inf), "assets": (-0.02, 0.02)}
"""How much more than the others a table is worth if it holds them too. Liabilities may have debts besides."""
_DOUBTFUL = {"liabilities": (-0.5, -_ALIKE), "assets": (0.02, 0.1)}
"""It may then repeat most of the provisions, or the bonds without their spreads."""
_PARTS = ("payments", "expenses", "default", "best", "on_basic_curve")


class CashFlows:
    """In the return's unit."""

    def __init__(self, request: Request, options: PoolOptions) -> None:
        self.options = options
        self._request, self._tables = request, [each.streams for each in request.so_far.derivations]

    @cached_property
    def provisions(self) -> dict[Segment, list[Stream]]:
        """Gross and net."""
        tables = [grouped((s for s in table if s.side == PROVISIONS), "segment") for table in self._tables]
        segments = dict.fromkeys(segment for table in tables for segment in table)
        return {each: added([table[each] for table in tables if each in table]) for each in segments}

    @property
    def net(self) -> list[Stream]:
        """A segment that has no net cash flows has no reinsurance."""
        return [
            each for streams in self.provisions.values() for each in max(grouped(streams, "basis").items())[1]
        ]

    def stated(self, side: str) -> list[Stream]:
        """Those of the tables of `assets` or of `liabilities`."""
        return [each for table in self._tables for each in table if each.side == side]

    def is_derived(self, key: str) -> bool:
        return any(each.get(key) is not None for each in self._request.so_far.derivations)

    def hold_all(self, side: str, known: float, unknown: float = 0) -> bool:
        """Whether the side's tables repeat what others give for it, which is worth `known`; or add to that.

        `unknown` is the value of the provisions that have no cash flows.
        """
        tables = [each for each in self.stated(side) if each.adds is not True]
        if not tables or any(each.adds is False for each in tables):
            return bool(tables)
        value, names = value_of(tables), listed(list(grouped(tables, "table")))
        excess, others = (value - known - unknown) / (known or 1), f"the {_OTHERS[side]}"
        is_doubtful, repeats = (low < excess < high for low, high in (_DOUBTFUL[side], _REPEATS[side]))
        if is_doubtful:
            raise UsageError(
                f"The {side} of {names} are worth {value:,.0f}, and {others} {known + unknown:,.0f}. If they "
                "are others, write adds = true in their step. If they hold all of those, write adds = false."
            )
        if repeats:
            what, remedy = (
                f"These {side} hold {others}, which count once.",
                "If they add to them, write adds = true",
            )
        else:
            what, remedy = f"These {side} add to {others}.", "If they hold them, write adds = false"
        assumed = Assumption(what, f"{remedy} in their step.", table=names)
        # Far more than the provisions may be those with debts, or other debts altogether.
        self._request.notes.append(assumed.in_doubt() if repeats and excess > _ALIKE else assumed)
        return repeats != assumed.is_reversed()

    def liabilities(
        self, provisions: Sequence[Stream], unknown: float = 0
    ) -> tuple[list[Stream], list[Stream]]:
        """All that rates move, given the net provisions; and those that are known to be other debts."""
        fixed, stated = [each for each in provisions if not each.is_linked], self.stated("liabilities")
        if len(fixed) < len(provisions) and not stated:
            self._request.notes.append(
                Assumption(
                    "Linked cash flows move with their assets, and bear no interest or currency risk.",
                    "Give charges, expenses and guarantees rows of their own, with no in a column linked.",
                    listed([*dict.fromkeys(each.segment.name for each in provisions if each.is_linked)]),
                )
            )
        if fixed and not self.hold_all("liabilities", value_of(fixed), unknown):
            return [*fixed, *stated], stated
        return stated, [each for each in stated if each.adds]

    def scenario(self, sides: Mapping[str, Sequence[Stream]]) -> interest.InterestScenario:
        request, given = self._request, {side: streams for side, streams in sides.items() if streams}
        found = interest.scenario(given, partial(request.ask, "shocks"), request.reporting.currency)
        request.notes += found.remarks
        return found

    def abroad(self, streams: Iterable[Stream]) -> dict[str, float]:
        """Their value in each currency but the reporting one."""
        home = ("", self._request.reporting.currency)
        return {
            code: value_of(part) for code, part in grouped(streams, "currency").items() if code not in home
        }

    def run_off(self, streams: Sequence[Stream], years: int) -> Floats:
        """The best estimate at the start of each year until it is 0, on the basic curves.

        An SCR cannot be in proportion to one that is negative, or that premiums mostly cancel.
        """
        best, size = (
            _run_off(streams),
            _run_off(replace(s, amounts=abs(s.amounts)) for s in streams if s.part != "default"),
        )
        if (best < -0.01 * size[0]).any() or best[0] < size[0] / 4:
            assumed = Assumption(
                "Premiums cancel much of the best estimate, so the SCR runs off with the size of the cash "
                "flows, whichever way they go.",
                "Give projected SCRs, or another measure of the risk, in a step of the kind risk-margin.",
            )
            self._request.notes.append(assumed)
            best = size
        return best.clip(min=0)[:years]

    def workings(self) -> pd.DataFrame:
        """How each provision is made up."""
        sums: dict[tuple[str, ...], dict[str, float]] = {}
        for each in (each for streams in self.provisions.values() for each in streams):
            parts = sums.setdefault(
                (each.segment.name, each.provision, each.basis), dict.fromkeys(_PARTS, 0.0)
            )
            parts[each.part] += (value := float(each.values.sum()))
            parts["best"] += value
            parts["on_basic_curve"] += value_of([replace(each, spreads=0.0)])
        names = ("segment", "provision", "basis")
        return pd.DataFrame([dict(zip(names, kind, strict=True)) | parts for kind, parts in sums.items()])


def _run_off(streams: Iterable[Stream]) -> Floats:
    columns = []
    for each in streams:
        years = np.maximum(np.ceil(each.times.round(9)).astype(int) - 1, 0)
        by_year = np.bincount(years, each.amounts * discount_factors(each.times, each.curve(each.times)))
        starts = np.arange(len(by_year), dtype=float)
        columns.append(by_year[::-1].cumsum()[::-1] / discount_factors(starts, each.curve(starts)))
    whole = np.zeros(max(map(len, columns)))
    for column in columns:
        whole[: len(column)] += column
    return np.append(np.trim_zeros(whole, "b"), 0.0)


def read(request: Request, table: TableSource, options: PoolOptions) -> None:
    request.knows_unit = True


def fill(request: Request, _: None, options: PoolOptions) -> Derivation:
    flows = CashFlows(request, options)
    if not (request.has(options.function) and any(each.streams for each in request.so_far.derivations)):
        return request.derivation(pd.DataFrame)
    request.fill(options.function, flows)
    return request.derivation(flows.workings if options.function == "cash_flows" else pd.DataFrame)
