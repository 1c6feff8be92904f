"""A year of each line of business: its cash, its result, and its provisions at the end."""

import numpy as np

from qis_workbook.authoring.projecting import (
    Closed,
    Filing,
    LifePlan,
    LinePlan,
    Movement,
    Payments,
    Plan,
    Yearly,
    pattern_of,
)
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES, module_of
from qis_workbook.studies.solvency2.projecting.draft import SHEET, Draft, Figures, growth
from qis_workbook.studies.solvency2.projecting.drivers import EXPOSED

_FARTHEST_APART = 10
"""A plan's first year that is further from the return is in another unit."""
_LONGER = ("later_premiums", "future_short", "future_long")
_FUTURE_PROFITS = "capital.reconciliation.future_profits.nonlife"


def _check_unit(plan: Plan, line: LinePlan | LifePlan, option: str, first: float, known: float) -> None:
    if first and known and not 1 / _FARTHEST_APART < abs(first / known) < _FARTHEST_APART:
        said = f"`{option}` starts at {first:,.0f}, and the return has {known:,.0f}."
        plan.refuse(f"{said} Give amounts in the return's unit.", line, option)


class NonLife:
    """One line, with what it carries from year to year."""

    def __init__(self, line: LinePlan, plan: Plan, opening: Filing, assumed: list[str]) -> None:
        self._line, self._plan, self._assumed = line, plan, assumed
        self._row, self._module = f"provisions.line.{line.name}", module_of(line.name)
        figures = Figures(opening.calculation)
        last, self.coming = (figures(f"{self._module}.gross_earned_{year}") for year in ("last", "next"))
        self._premiums = self._planned(last)
        self._check_new(last)
        self._retained = line.retained or self._retained_in(figures)
        self._pattern = line.pattern or self._pattern_in(opening)
        self._payments = {basis: self._run_off(opening, basis) for basis in ("gross", "net")}
        self.volume = 1.0
        """What the last year has multiplied the coming year's premiums by."""
        self._stressed = 1.0
        """What a stress has made of the premiums."""
        self._counted = self._profit_counted(figures)

    def _planned(self, last: float) -> list[float]:
        """The gross premiums of year 0, of each year of the plan, and of one more."""
        line, years, premiums = self._line, self._plan.years, [last]
        if line.gross_premiums:
            premiums += map(line.gross_premiums, range(1, years + 2))
            _check_unit(self._plan, line, "gross_premiums", premiums[1], self.coming or last)
        elif line.growth:
            if self.coming and not last:
                self._plan.refuse("It earned nothing last year. Give gross_premiums instead.", line, "growth")
            for year in range(1, years + 2):
                premiums.append(premiums[-1] * (1 + line.growth(year)))
        given = line.gross_premiums or line.growth
        if given and given.is_list and len(given.values) == years:
            premiums[-1] = premiums[-2] * max(1, growth(premiums[-2], premiums[-3]))
            self._assumed.append(
                "In the year after the plan, premiums grow as in its last year, and do not fall. Give one "
                "more year of gross_premiums or growth."
            )
        return premiums

    def _check_new(self, last: float) -> None:
        """A line that the return lacks has no catastrophe that could be scaled."""
        is_exposed = any(self._line.name in lines for lines in EXPOSED.values())
        is_new = any(self._premiums[1:]) and not (last or self.coming)
        if is_new and is_exposed and not any(".cat." in key for key in self._plan.settings):
            said = (
                "The line is new, so the return has none of its catastrophes. Give their inputs under [set]."
            )
            self._plan.refuse(said, self._line)

    def _retained_in(self, figures: Figures) -> Yearly:
        for year in ("next", "last"):
            gross, net = (figures(f"{self._module}.{name}_{year}") for name in ("gross_earned", "earned"))
            if gross > 0 and net > 0:
                return Yearly((net / gross,))
        if any(self._premiums[1:]):
            self._plan.refuse(
                'The return does not show its reinsurance. Add retained = "80%", say.', self._line
            )
        return Yearly((1.0,))

    def _pattern_in(self, opening: Filing) -> tuple[float, ...]:
        if isinstance(opening, Closed) and (
            found := pattern_of(opening.triangles, f"nonlife.{self._line.name}")
        ):
            return found
        if any(self._premiums[1:]) or not (self._line.run_off or self._flows(opening, "gross")):
            said = 'Add how a year\'s claims are paid, as in pattern = ["60%", "30%", "10%"].'
            self._plan.refuse(said, self._line)
        return (1.0,)

    def _flows(self, opening: Filing, basis: str) -> Payments | None:
        if not isinstance(opening, Closed):
            return None
        flows = opening.cash_flows
        flows = flows[(flows["segment"] == f"nonlife.{self._line.name}") & (flows["provision"] == "claims")]
        if (flows["basis"] == basis).any():
            flows = flows[flows["basis"] == basis]
        years = np.maximum(np.ceil(flows["time"].to_numpy(float)).astype(int) - 1, 0)
        return (
            Payments.of(np.bincount(years, flows["amount"].to_numpy(float)).tolist()) if len(flows) else None
        )

    def _run_off(self, opening: Filing, basis: str) -> Payments:
        if self._line.run_off:
            return Payments.of(self._line.run_off)
        if flows := self._flows(opening, basis):
            return flows
        if opening.calculation[f"{self._row}.claims"]:
            self._assumed.append(
                "The return's claims provisions are paid as if every past year had been of one size, with "
                "the plan's pattern. Give a line's run_off, or its cash flows in a recipe."
            )
        return Payments.left_by(self._pattern)

    def _profit_counted(self, figures: Figures) -> float:
        """What own funds hold already of the profit on coming premiums, at the plan's first ratios."""
        combined: float = self._line.net_loss_ratio(1) + self._line.net_expense_ratio(1)
        unearned = max(figures(f"{self._row}.net_premium"), 0) / combined if combined > 0 else 0
        everything = figures(*(f"{module_of(name)}.gross_earned_next" for name in LINES))
        future = figures(_FUTURE_PROFITS) * growth(self.coming, everything)
        return unearned * (1 - combined) + future

    def roll(self, draft: Draft, loss_ratio: float) -> None:
        """`loss_ratio` is added to the plan's."""
        line, year, before, module = self._line, draft.year, draft.before, self._module
        self._stressed *= growth(before(f"{module}.gross_earned_next"), self.coming)
        gross, coming = (self._stressed * each for each in self._premiums[year : year + 2])
        net = gross * self._retained(year)
        claims = net * max(line.net_loss_ratio(year) + loss_ratio, 0)
        draft.book(Movement.PREMIUMS, net, is_cash=True)
        draft.book(Movement.EXPENSES, -net * line.net_expense_ratio(year), is_cash=True)
        self._claims(draft, claims)

        self.volume = growth(coming, self.coming) if coming else 0.0
        self._unexpired(draft)
        written = growth(before(f"{module}.written_last"), before(f"{module}.earned_last"))
        draft.changes |= {
            f"{module}.gross_earned_last": gross,
            f"{module}.earned_last": net,
            f"{module}.written_last": net * (written if written > 0 else 1),
            f"{module}.gross_earned_next": coming,
            f"{module}.earned_next": coming * self._retained(year + 1),
        }
        next_net = draft.growth(f"{module}.earned_next")
        draft.scale(next_net, (f"{module}.{name}" for name in _LONGER))
        regions = module.replace(".", ".region.") + "."
        volume = draft.growth(f"{module}.earned_next", f"{self._row}.claims")
        draft.scale(volume, (key for key in before.calculation.inputs if key.startswith(regions)))
        self.coming = coming

    def _claims(self, draft: Draft, claims: float) -> None:
        rates, row = draft.before.rates(of_provisions=True), self._row
        opening = {"gross": draft.before(f"{row}.claims"), "net": draft.before(f"{row}.net_claims")}
        new = {"gross": claims / self._retained(draft.year), "net": claims}
        owed = {basis: each.worth(opening[basis], rates) for basis, each in self._payments.items()}
        paid = {}
        for basis, payments in owed.items():
            paid[basis], self._payments[basis] = payments.after_year(new[basis], self._pattern)
        gross, net = (self._payments[basis].value(rates) for basis in ("gross", "net"))
        discount = self._payments["net"].amounts.sum() - net
        draft.book(Movement.CLAIMS, -claims)
        draft.book(Movement.DISCOUNT, float(discount - (owed["net"].amounts.sum() - opening["net"])))
        draft.cash -= paid["net"]
        draft.changes |= {f"{row}.claims": gross, f"{row}.claims_ceded": gross - net}
        draft.scale(growth(net, opening["net"]), [f"{self._module}.claims"])

    def _unexpired(self, draft: Draft) -> None:
        """The premium provision follows next year's premiums, and is paid for in advance.

        Growth counts no more profit ahead than the return does. What that counted goes with the business.
        """
        row = self._row
        draft.cash += draft.scale(self.volume, [f"{row}.premium"])
        draft.cash -= draft.scale(self.volume, [f"{row}.premium_ceded"])
        draft.changes.setdefault(f"{row}.premium", draft.before(f"{row}.premium"))
        lost = min(self._counted * (self.volume - 1), 0)
        self._counted += lost
        draft.book(Movement.ADVANCE, lost, is_cash=True)


_VALUES = ("ceded", "discretionary", "capital_at_risk")


class Life:
    """One line, by the firm's own model. What a stress does to its values stays on top of the model's."""

    def __init__(self, line: LifePlan, plan: Plan, opening: Filing) -> None:
        self._line, self._row = line, f"provisions.life.{line.name}"
        self.is_linked = LIFE_LINES[line.name].segment == "linked"
        figures, cells = Figures(opening.calculation), opening.calculation.definition.cells
        self._values = {"best_estimate": figures(f"{self._row}.gross")}
        self._values |= {name: figures(key) for name in _VALUES if (key := f"{self._row}.{name}") in cells}
        if line.discretionary and "discretionary" not in self._values:
            plan.refuse("This line shares no profits. Take `discretionary` out.", line, "discretionary")
        for name, value in self._values.items():
            if given := getattr(line, name):
                is_large = abs(value) > 0.02 * figures(f"{SHEET}.assets")
                _check_unit(plan, line, name, given(1), value * is_large)
            elif value:
                plan.refuse(f"Add {name} = [...] from your model. The return has {value:,.0f}.", line)

    def roll(self, draft: Draft, rate_shift: float, linked_return: float) -> float:
        """Returns the premiums. `rate_shift` is what a stress has added to the rate that provisions earn."""
        line, year, row = self._line, draft.year, self._row
        planned = {name: given(year) for name in self._values if (given := getattr(line, name))}
        changes = {name: value - self._values[name] for name, value in planned.items()}
        gross, modelled = draft.before(f"{row}.gross"), self._values["best_estimate"]
        if self.is_linked:
            # What a stress did to the units earns their return, and is paid out as the book shrinks.
            stressed, earned = gross - modelled, 1 + linked_return
            kept = stressed * min(earned, growth(planned["best_estimate"], modelled))
            changes["best_estimate"] += kept - stressed
            draft.book(Movement.LIFE, kept - stressed * earned, is_cash=True)
        else:
            changes["best_estimate"] += rate_shift * draft.before(f"{row}.net")
        self._values |= planned
        whole = changes["best_estimate"] * draft.before(f"{row}.whole") / gross if gross else 0
        draft.book(Movement.LIFE, line.premiums(year) - line.outgo(year), is_cash=True)
        draft.book(Movement.LIFE, changes.get("ceded", 0) - changes["best_estimate"])
        for name, change in {
            **changes,
            "whole": whole,
            "best_estimate": changes["best_estimate"] - whole,
        }.items():
            is_floored = name in ("discretionary", "capital_at_risk")
            draft.add(f"{row}.{name}", max(change, -draft.now(f"{row}.{name}")) if is_floored else change)
        return float(line.premiums(year))


def sizes_of_lines(opening: Filing) -> dict[str, dict[str, float]]:
    """By the plan's table for each. One that the firm lacks has 0."""
    figures = Figures(opening.calculation)
    return {
        "line": {
            name: abs(figures(f"provisions.line.{name}.premium"))
            + abs(figures(f"provisions.line.{name}.claims"))
            + figures(f"{module_of(name)}.gross_earned_next")
            for name in LINES
        },
        "life": {
            name: abs(figures(f"provisions.life.{name}.gross"))
            + figures(f"provisions.life.{name}.capital_at_risk")
            for name in LIFE_LINES
        },
    }


def lines_of(plan: Plan, opening: Filing, assumed: list[str]) -> tuple[dict[str, NonLife], list[Life]]:
    """Refuses a plan that lacks one of the return's lines."""
    sizes = sizes_of_lines(opening)
    needs = {
        "line": "growth, net_loss_ratio, net_expense_ratio and pattern",
        "life": "premiums, outgo and best_estimate from your model",
    }
    for table, planned in (("line", plan.lines), ("life", plan.life)):
        for name, line in planned.items():
            if name not in sizes[table]:
                plan.refuse(f"There is no such line, only {', '.join(sizes[table])}.", line, "name")
        if lacking := [name for name, size in sizes[table].items() if size and name not in planned]:
            plan.refuse(
                f"The return has business that the plan lacks: {', '.join(lacking)}. "
                f'Add [[{table}]] with name = "{lacking[0]}", and its {needs[table]}.'
            )
    nonlife = {name: NonLife(line, plan, opening, assumed) for name, line in plan.lines.items()}
    return nonlife, [Life(line, plan, opening) for line in plan.life.values()]
