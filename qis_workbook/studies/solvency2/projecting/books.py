"""The balance sheet from one year's end to the next."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from math import isclose
from typing import Any

import numpy as np

from qis_workbook.authoring.projecting import (
    RESULT,
    Calculation,
    ExhaustedError,
    Filing,
    Movement,
    Plan,
    Scaled,
    Strike,
    Taxes,
    Value,
    YearEnd,
)
from qis_workbook.studies.solvency2.deriving.own_results import own_rows
from qis_workbook.studies.solvency2.deriving.stresses import CATASTROPHE_PREMIUMS
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES, module_of
from qis_workbook.studies.solvency2.projecting import needs
from qis_workbook.studies.solvency2.projecting.business import lines_of
from qis_workbook.studies.solvency2.projecting.draft import SHEET, Draft, Figures, growth, items
from qis_workbook.studies.solvency2.projecting.drivers import EXPOSED, Driver, followers, matches, premiums_of
from qis_workbook.studies.solvency2.projecting.needs import CLASSES, DEBTS, DIVIDENDS, TAX_RATE, TIER_2
from qis_workbook.studies.solvency2.projecting.new_law import interest_results, tax_on_gain

_OWED, _ASSET, _LINKED, _DERIVATIVES, _SUBORDINATED = items(
    "deferred_tax_liabilities deferred_tax_assets linked_assets derivatives subordinated_own_funds"
)
_INVESTED = [*(key for name, keys in CLASSES.items() if name != "linked" for key in keys), _DERIVATIVES]
_DERIVATIVES_OWED = f"{SHEET}.derivative_liabilities"
_RECEIVABLES = items("insurance_receivables reinsurance_receivables")
_PAYABLES = items("insurance_payables reinsurance_payables")
_MARGIN, _REFERENCE, _TRANSITIONAL = (
    "risk_margin.total",
    "risk_margin.reference.gross.total",
    "provisions.transitional",
)
_SYMMETRIC, _CLAIM, _CARRY_BACK = (
    "market.equity.symmetric_adjustment",
    "adjustment.deferred_tax",
    "adjustment.carry_back",
)
_DEDUCTED = (
    "capital.reconciliation.own_shares",
    "capital.reconciliation.ring_fenced",
    "capital.item.barred.total",
    "capital.item.participations.total",
)
_OF_THE_RETURN = "balance.accounting.* balance.taxes.* filing.* mcr.last_scr general.comments"
"""What is true of the reporting date alone. The statutory accounts are not projected."""
_LIFE_VALUES = {
    name: [f"provisions.life.{name}.best_estimate", f"provisions.life.{name}.whole"] for name in LIFE_LINES
}
_LINKED_LINES = [name for name, line in LIFE_LINES.items() if line.segment == "linked"]
_LINKED_VALUES = [key for name in _LINKED_LINES for key in _LIFE_VALUES[name]]
_END_OF_TRANSITIONAL = date(2032, 1, 1)
_MOST_PASSES = 20


def _grown(value: Any, factor: float) -> Any:
    """A count stays whole."""
    return round(value * factor) if isinstance(value, int) else value * factor


def _own_results(
    followed: Mapping[str, float], factors: Mapping[str, float], before: Figures, after: Figures
) -> dict[str, float]:
    """What III.7 shows of linked business follows that business, and its results follow the shock's size."""
    found = defaultdict(float, followed)
    for row in own_rows(followed):
        held, loss, owed = row.held(before), row.loss(before), f"{row.key}.liabilities"
        if not (held and loss):
            continue
        fall = before(owed) - before(f"{owed}_after") if f"{owed}_after" in found else 0
        linked = min(max(fall, 0) / loss * held, held, before(*_LINKED_VALUES))
        if linked > 0:
            grown = 1 + linked / held * (factors[Driver.LINKED] / factors[Driver.INVESTMENTS] - 1)
            patterns = f"{row.assets}.* {row.key}.assets_after"
            found |= {key: value * grown for key, value in found.items() if matches(key, patterns)}
            added = linked * (factors[Driver.LINKED] - factors[Driver.LIFE_PROVISIONS])
            for key in found.keys() & {owed, f"{owed}_after", f"{row.key}.net_liabilities_after"}:
                found[key] += added if key == owed else added * (1 - loss / held)
        if row.risk == "equity" and f"{row.assets}.exposure" in followed:
            shock = f"market.{row.name}.shock"
            found |= row.resized(found.__getitem__, found.__getitem__, growth(after(shock), before(shock)))
    return {key: found[key] for key in followed}


class SolvencyBooks:
    own_funds = "capital.basic"
    to_eligible: Sequence[tuple[str, str]] = (
        (f"{SHEET}.net_assets", "Excess of assets over liabilities"),
        (DIVIDENDS, "  Less: dividends declared"),
        ("capital.reconciliation.own_shares", "  Less: own shares"),
        ("capital.reconciliation.ring_fenced", "  Less: surplus of ring-fenced funds"),
        ("capital.item.barred.total", "  Less: equity that meets no tier's criteria"),
        ("capital.item.participations.total", "  Less: financial participations"),
        ("capital.item.subordinated.total", "  Subordinated debt"),
        ("capital.basic", "Basic own funds"),
        ("capital.ancillary.all.total", "  Ancillary own funds"),
        ("capital.available.total", "Available"),
        ("capital.eligible", "Eligible, within the limits on tiers"),
    )
    tiers: Sequence[tuple[str, str]] = (
        ("capital.eligible.tier1_unrestricted", "Tier 1, unrestricted"),
        ("capital.eligible_restricted", "Tier 1, restricted"),
        ("capital.eligible_tier2", "Tier 2"),
        ("capital.eligible_tier3", "Tier 3"),
    )
    balance_sheet: Sequence[tuple[str, str]] = (
        (f"{SHEET}.assets", "Assets"),
        (f"{SHEET}.investments", "  of which investments"),
        (_LINKED, "  of which linked assets"),
        (f"{SHEET}.recoverables", "  of which reinsurance recoverables"),
        (f"{SHEET}.cash", "  of which cash"),
        (f"{SHEET}.liabilities", "Liabilities"),
        ("provisions.segment.total.gross", "  of which best estimates"),
        (_MARGIN, "  of which risk margin"),
        (f"{_OWED}.used", "  of which deferred taxes"),
        (f"{SHEET}.subordinated", "  of which subordinated debt"),
        (f"{SHEET}.net_assets", "Excess of assets over liabilities"),
    )

    def __init__(self, opening: Filing, plan: Plan) -> None:
        self._plan, self._opening = plan, Figures(opening.calculation)
        assumed: list[str] = []
        self._returns = needs.returns(plan, self._opening, assumed)
        needs.check_firm(plan, self._opening, assumed)
        self._nonlife, self._life = lines_of(plan, opening, assumed)
        self.assumed = list(dict.fromkeys(assumed))
        self.held = needs.held(plan, self._opening)
        self.scaled: set[Scaled] = set()
        self._year, self._carried = 0, 0.0

    def after_law(self, old: Calculation, new: Filing) -> Filing:
        before, after = Figures(old), Figures(new.calculation)
        if changes := interest_results(before, after, may_improve=self._plan.may_estimate):
            limit = ", but only where that is worse, unless you allow --estimate"
            where = "" if self._plan.may_estimate else limit
            self.assumed.append(
                "Values after the interest shocks that are typed in move in proportion to the new law's "
                f"shocks{where}. Give your model's under [set]."
            )
        changes |= tax_on_gain(before, after)
        return (
            new.remade(lambda typed: typed.with_values(changes, typed.calculation.calibration))
            if changes
            else new
        )

    def next_year(self, start: Filing, chosen: Mapping[str, Value], strike: Strike | None) -> YearEnd:
        self._year += 1
        draft = Draft(before := Figures(start.calculation), self._year)
        self._trade(draft, strike)
        inputs = {k: v for k, v in start.calculation.inputs.items() if not matches(k, _OF_THE_RETURN)}
        if strike and strike.year == self._year - 1 and (rise := strike.scenario.premiums) > 0:
            # Catastrophes now catch up with the stressed premiums, which some of their inputs hold already.
            risen = (key for key in inputs if matches(key, " ".join(CATASTROPHE_PREMIUMS)))
            inputs |= {key: before(key) / (1 + rise) for key in risen}
        following = followers(start.calculation, {*chosen, *draft.changes})
        self.scaled |= {rule for rule in following.values() if rule.charge}
        # Tax rests on the risk margin, that on the SCR, and the SCR on what is left to invest after tax.
        after = before
        for _ in range(_MOST_PASSES):
            final, carried = self._settled(draft.copied(), after, chosen)
            factors = self._drivers(final, growth(after(_REFERENCE), before(_REFERENCE)))
            followed = {key: _grown(inputs[key], factors[rule.driver]) for key, rule in following.items()}
            followed |= _own_results(followed, factors, before, after)
            given = {**inputs, **followed, **final.changes, **chosen}
            assumed, after = (
                after,
                Figures(start.edition.calculate({k: v for k, v in given.items() if v is not None})),
            )
            keys = (_MARGIN, _REFERENCE, _TRANSITIONAL)
            if assumed is not before and all(isclose(after(k), assumed(k), rel_tol=1e-10) for k in keys):
                break
        self._carried = carried
        final.book(Movement.DEDUCTIONS, before(*_DEDUCTED) - after(*_DEDUCTED))
        return YearEnd(after.calculation, final.movements)

    def _trade(self, draft: Draft, strike: Strike | None) -> None:
        """The year's business and what the assets earn, up to the result before the risk margin."""
        before, year, firm = draft.before, draft.year, self._plan.firm
        at_once, longer = self._rate_shifts(before)
        for line in self._nonlife.values():
            line.roll(draft, strike.loss_ratio if strike and strike.year == year else 0)
        linked = self._returns["linked"](year)
        premiums = [(line.is_linked, line.roll(draft, longer, linked)) for line in self._life]
        for name, earned in (
            ("life", sum(p for _, p in premiums)),
            ("linked", sum(p for i, p in premiums if i)),
        ):
            draft.add(
                f"operational.{name}.prior",
                before(f"operational.{name}.earned") - before(f"operational.{name}.prior"),
            )
            draft.add(f"operational.{name}.earned", earned - before(f"operational.{name}.earned"))
        if self._nonlife:
            draft.changes["operational.nonlife.prior"] = before("operational.nonlife.earned")

        volume = draft.growth(
            "operational.life.earned", *(f"{module_of(n)}.gross_earned_last" for n in LINES)
        )
        draft.cash += draft.scale(volume, _PAYABLES) - draft.scale(volume, _RECEIVABLES)
        draft.cash += draft.scale(self._recoverables(draft), items("reinsurer_deposits"))
        interest = firm.debt_interest(year) * before(*DEBTS) if firm.debt_interest else 0
        draft.book(Movement.OTHER, -interest - firm.other_expenses(year), is_cash=True)

        is_struck = strike is not None and strike.year < year
        narrowing = (
            min(0, strike.scenario.corporate_spreads, strike.scenario.government_spreads) if strike else 0
        )
        shifts = {"cash": at_once, "bonds": longer + narrowing * is_struck}
        income = {
            name: (self._returns[name](year) + shifts.get(name, 0)) * before(*keys)
            for name, keys in CLASSES.items()
        }
        draft.book(Movement.INVESTMENTS, income.pop("linked"), is_cash=True)
        draft.cash -= draft.scale(max(draft.growth(*_LINKED_VALUES), 0), [_LINKED])
        own, invested = sum(income.values()), before(*_INVESTED)
        draft.book(
            Movement.INVESTMENTS, own + own / invested * draft.cash / 2 if invested else 0, is_cash=True
        )
        if before(_SYMMETRIC) != (adjustment := max(self._opening(_SYMMETRIC), 0)):
            draft.changes[_SYMMETRIC] = adjustment
        if before(_TRANSITIONAL) and isinstance(day := before.calculation["general.date"], date):
            left = round((_END_OF_TRANSITIONAL - day).days / 365.25, 1)
            draft.scale(1 - 1 / max(left, 1), [_TRANSITIONAL])

    def _rate_shifts(self, before: Figures) -> tuple[float, float]:
        """What a stress has added to the rate of one year, and to those of the first ten on average."""
        now, then = before.rates(), self._opening.rates()
        shifts = (now[: len(then)] - then[: len(now)])[:10]
        return float(shifts[0]), float(np.mean(shifts))

    def _settled(self, draft: Draft, after: Figures, chosen: Mapping[str, Value]) -> tuple[Draft, float]:
        """With tax, dividends and capital, and the cash invested. Also gives the tax carried forward."""
        before, year, firm = draft.before, draft.year, self._plan.firm
        draft.book(Movement.RISK_MARGIN, before(_MARGIN) - after(_MARGIN))
        deduction = after(_TRANSITIONAL) if _TRANSITIONAL in chosen else draft.now(_TRANSITIONAL)
        draft.book(Movement.TRANSITIONAL, deduction - before(_TRANSITIONAL))
        result = sum(draft.movements.get(each, 0) for each in RESULT)
        if firm.tax_rate:
            draft.changes[TAX_RATE] = firm.tax_rate(year)
        opening = Taxes(before(f"{_OWED}.used"), before(_ASSET), self._carried)
        paid, taxes = opening.after(draft.now(TAX_RATE) * result)
        draft.book(Movement.TAX, -paid, is_cash=True)
        draft.book(Movement.TAX, (opening.owed - taxes.owed) - (opening.asset - taxes.asset))

        profit = max(result + draft.movements[Movement.TAX], 0)
        declared = (firm.dividends(year) if firm.dividends else 0) + (
            firm.payout(year) * profit if firm.payout else 0
        )
        draft.book(Movement.DIVIDENDS, -declared)
        draft.cash -= before(DIVIDENDS)
        draft.add(DIVIDENDS, declared - before(DIVIDENDS))
        draft.book(Movement.CAPITAL, firm.new_capital(year), is_cash=True)
        draft.add(needs.paid_in(before), firm.new_capital(year))
        raised = firm.subordinated(year) if firm.subordinated else 0
        draft.book(Movement.SUBORDINATED, raised, is_cash=True)
        for key in (_SUBORDINATED, TIER_2):
            draft.add(key, raised)

        invested = before(*_INVESTED) - before(_DERIVATIVES_OWED)
        # As investments are sold, the tax on their gains falls due, and no longer absorbs a loss.
        due = max(taxes.owed - taxes.asset, 0) * min(max(-draft.cash / invested, 0), 1)
        if (left := invested + draft.cash - due) <= 0:
            raise ExhaustedError("the investments and the cash run out. Add new_capital, or change the plan.")
        draft.scale(left / invested, [*_INVESTED, _DERIVATIVES_OWED])
        self._book_taxes(draft, opening, taxes._replace(owed=taxes.owed - due), paid)
        return draft, taxes.carried

    def _book_taxes(self, draft: Draft, opening: Taxes, taxes: Taxes, paid: float) -> None:
        """What is claimed of future profits stays. A loss is carried back only to the year's own tax."""
        draft.changes[_OWED] = taxes.owed
        draft.add(_ASSET, taxes.asset - opening.asset)
        draft.scale(growth(taxes.asset, opening.asset), ["capital.further.tax_assets"])
        lost = max(draft.before(_CARRY_BACK) - paid, 0)
        draft.add(_CARRY_BACK, -lost)
        if claim := draft.before(_CLAIM):
            draft.changes[_CLAIM] = max(claim + taxes.owed - opening.owed - lost, 0)

    def _recoverables(self, draft: Draft) -> float:
        ceded = [f"provisions.line.{name}.{part}_ceded" for name in LINES for part in ("premium", "claims")]
        return max(draft.growth(*ceded, *(f"provisions.life.{name}.ceded" for name in LIFE_LINES)), 0)

    def _drivers(self, draft: Draft, reference: float) -> dict[str, float]:
        def size(lines: Sequence[tuple[Sequence[str], Sequence[str]]]) -> float:
            """The growth of some lines, each counted by its size: some keys, less those of what is ceded."""
            sizes = (
                sum(abs(read(*gross) - read(*ceded)) for gross, ceded in lines)
                for read in (draft.now, draft.before)
            )
            return growth(*sizes)

        claims, unexpired = (
            [([f"provisions.line.{n}.{part}"], [f"provisions.line.{n}.{part}_ceded"]) for n in LINES]
            for part in ("claims", "premium")
        )
        life = [
            (_LIFE_VALUES[n], [f"provisions.life.{n}.ceded"]) for n in LIFE_LINES if n not in _LINKED_LINES
        ]
        has_life = any(draft.before(*keys) for keys in _LIFE_VALUES.values())
        at_risk = [f"provisions.life.{name}.capital_at_risk" for name in LIFE_LINES]
        factors: dict[str, float] = {
            Driver.INVESTMENTS: draft.growth(*_INVESTED),
            Driver.PROVISIONS: size([*claims, *unexpired, *life]),
            Driver.CLAIMS: size(claims),
            Driver.RECOVERABLES: self._recoverables(draft),
            Driver.RECEIVABLES: draft.growth(*_RECEIVABLES, *items("trade_receivables")),
            Driver.PREMIUMS: draft.growth(*(f"{module_of(name)}.gross_earned_next" for name in LINES)),
            Driver.LINKED: max(draft.growth(*_LINKED_VALUES), 0),
            Driver.REFERENCE: reference,
            Driver.NOTHING: 1,
        }
        provisions = (
            size([(keys, []) for keys in _LIFE_VALUES.values()]) if has_life else factors[Driver.PROVISIONS]
        )
        factors[Driver.LIFE_PROVISIONS] = size(life) if has_life else provisions
        factors[Driver.LIFE] = max(provisions, draft.growth(*at_risk) if draft.before(*at_risk) else 0)
        factors[Driver.BUSINESS] = max(factors[Driver.PREMIUMS], factors[Driver.LIFE] * has_life)
        exposed = (Driver.INVESTMENTS, Driver.RECOVERABLES, Driver.BUSINESS)
        factors[Driver.COUNTERPARTIES] = max(factors[driver] for driver in exposed)
        for words, names in EXPOSED.items():
            volumes = [line.volume for name, line in self._nonlife.items() if name in names]
            fallback = factors[Driver.LIFE] if words == "health" and has_life else 1
            factors[premiums_of(words)] = max(*volumes, 1) * any(volumes) if volumes else max(fallback, 1)
        return factors
