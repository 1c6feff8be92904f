"""Derivatives under each shock (Art. 83, 179, 209).

A loss always counts. A gain counts as far as its contract has credit.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import (
    Derivatives,
    Floats,
    Inputs,
    Mask,
    Move,
    asset_codes,
    folded,
    kind_of_code,
    tidy_code,
)
from qis_workbook.studies.solvency2.deriving.investments.classification import EEA_OR_OECD, SUPRANATIONAL
from qis_workbook.studies.solvency2.deriving.investments.equity import ADJUSTMENT
from qis_workbook.studies.solvency2.deriving.investments.ledger import (
    HEDGE,
    SPREAD,
    Class,
    Ledger,
    Places,
    first_of,
)

Sums = dict[str, dict[str, float]]
"""By currency, and then by the column of a table."""

_WAYS = ("up", "down")
COLUMNS = [f"derivatives_{way}" for way in _WAYS]
_OF_HOME = "market.interest.formula"
_CREDIT = "market.spread.derivatives"
_PROTECTION = "market.own.spread.bonds.protection"
_ROWS = {Class.TYPE1: "equity.type1", Class.TYPE2: "equity.type2", Class.PROPERTY: "property"}
_BY_WORD = {folded(each.label): each for each in (*_ROWS, Class.EXEMPT)} | {"commodity": Class.TYPE2}
_ORDINARY_DEBT = SPREAD[: SPREAD.index(Class.PROJECT_DEBT)]
_NEEDED = {
    "price": ["value_prices_down"],
    **{risk: [f"value_{risk}_{way}" for way in _WAYS] for risk in ("rates", "currency")},
    "credit": [f"value_spreads_{way}" for way in _WAYS],
}
_NEAR, _FAR = 0.02, 0.15
"""How much of its size a contract's legs may miss its market value by: without a word, and at all."""


class Longs(NamedTuple):
    """The contracts that lose if their underlying becomes worthless."""

    places: Places
    exposures: Floats
    held: Places
    """Where the underlying is among the assets, or else -1. The rest is for those that are not."""
    is_building: Mask
    steps: Floats
    issuers: list[str]
    codes: list[str]


class Hedges:
    """Every array has a place for each contract. Those of linked business have none of the effects."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self.target, self._terms = ledger, ledger.target, ledger.portfolio.terms
        self.places = self._terms.index.to_numpy()
        self.bears_spread_risk = np.zeros(len(ledger.values), bool)
        """For each asset: it is a credit derivative that so bears no default risk (Art. 189(2)(f))."""
        self.parts = defaultdict[str, Floats](self._zeros)
        """What each contract adds to an input."""
        self._by_currency = defaultdict[str, dict[str, list[Floats]]](dict)
        """The same for the two columns of a table of currencies, until those have their rows."""
        self.largest_gains = self._zeros()
        """The sum of its largest gain in each sub-module."""
        self._at_default, self._steps = self._zeros(), np.full(len(self.places), np.nan)
        """What it loses if its underlying's issuer fails, and that issuer's step."""
        if ledger.portfolio.derivatives is None:
            return
        self._model: Derivatives = ledger.portfolio.derivatives
        self._contracts = self._model.contracts
        self._counts = (ledger.among(Class.DERIVATIVE) & ~ledger.is_treated(HEDGE))[self.places]
        self._refuse_unvalued()
        self._hold_against_values()
        self._credit = self._credits()
        self._held = self._underlying_places()
        self._under_prices()
        self._under_rates()
        self._under_currencies()
        self._under_spreads()
        ledger.portfolio.settle()

    def beside(self, table: str, sums: Sums, *columns: str) -> Sums:
        """The assets' sums under these columns, with those of the derivatives where there are any."""
        hedged = {
            code: {column: float(part.sum()) for column, part in zip(COLUMNS, parts, strict=True)}
            for code, parts in self._by_currency[table].items()
        }
        nothing = dict.fromkeys(columns, 0.0)
        return {code: sums.get(code, nothing) | hedged.get(code, {}) for code in sums | hedged}

    def longs(self) -> Longs | None:
        if not (is_long := self._at_default > 0).any():
            return None
        terms = self._terms[is_long]
        return Longs(
            self.places[is_long],
            self._at_default[is_long],
            self._held[is_long],
            self._is_on(Class.PROPERTY)[is_long],
            self._steps[is_long],
            list(terms["underlying_issuer"]),
            list(asset_codes(terms["underlying_id"])),
        )

    def place(self, table: str, rows: Mapping[str, str]) -> None:
        """Learn the row that each currency went to."""
        for code, parts in self._by_currency[table].items():
            for column, part in zip(COLUMNS, parts, strict=True):
                self.parts[f"{rows[code]}.{column}"] += part

    def inputs(self) -> Inputs:
        """The return's credit derivatives stay, as they may be typed, unless the list has any derivative."""
        target = self.target
        target.cleared += [_PROTECTION, *(f"market.own.{row}.derivatives" for row in _ROWS.values())]
        target.cleared += [f"{_OF_HOME}.{column}" for column in COLUMNS]
        if len(self.places):
            table = target.table(f"{_CREDIT}.held")
            cells = (cell for name in ("value", "widening", "narrowing") for cell in table.down(name))
            target.cleared += [cell.key for cell in cells if cell.is_typed_in]
        self._ledger.portfolio.effects |= {
            key: pd.Series(part, self.places) for key, part in self.parts.items()
        }
        return {key: float(part.sum()) for key, part in self.parts.items()}

    def _zeros(self) -> Floats:
        return np.zeros(len(self.places))

    def among_assets(self, contracts: Mask) -> Mask:
        marked = np.zeros(len(self._ledger.values), bool)
        marked[self.places[contracts]] = True
        return marked

    def _is(self, column: str, *words: str) -> Mask:
        cells: pd.Series[str] = (self._terms if column in self._terms else self._contracts)[column]
        return np.asarray(cells.isin(words))

    def _underlying_is(self, test: Callable[[str], object]) -> Mask:
        return self._is("underlying", *filter(test, self._terms["underlying"].unique()))

    def _gives(self, column: str) -> Mask:
        return self._terms[column].notna().to_numpy()

    def _refuse(self, contracts: Mask, column: str, message: str) -> None:
        self._ledger.portfolio.refuse(self.among_assets(contracts & self._counts), column, message)

    def _otherwise(self, contracts: Mask, what: str, remedy: str) -> Mask:
        marked = self._ledger.otherwise(self.among_assets(contracts & self._counts), what, remedy)
        return np.asarray(marked[self.places])

    def _assume(self, contracts: Mask, what: str, remedy: str) -> None:
        self._ledger.portfolio.assume(self.among_assets(contracts & self._counts), what, remedy)

    def _refuse_unvalued(self) -> None:
        ledger, contracts, is_modelled = self._ledger, self._contracts, self._is("lacks", "")
        gives = {risk: [self._gives(column) for column in columns] for risk, columns in _NEEDED.items()}
        for risk, columns in _NEEDED.items():
            is_half = np.any(gives[risk], axis=0) & ~np.all(gives[risk], axis=0)
            self._refuse(is_half, columns[0], f"Give both {' and '.join(columns)}, or neither.")
        has_any = np.any([each[0] for each in gives.values()], axis=0)
        is_told = np.select(
            [self._is("risk", risk) for risk in gives], [g[0] for g in gives.values()], has_any
        )
        is_lacking = ~is_modelled & ~is_told
        for (kind, column, remedy), group in contracts[is_lacking].groupby(["risk", "lacks", "remedy"]):
            values = " and ".join(_NEEDED.get(str(kind), ["value_prices_down, value_rates_up and the like"]))
            message = (
                f"This derivative cannot be valued. {remedy} Or give what it is worth after the shocks, as "
                f'{values}; or, if it can only lower the charges, forgo that with "{HEDGE}" under treatment.'
            )
            self._refuse(contracts.index.isin(group.index), str(column), message)
        if ledger.portfolio.currency not in ledger.portfolio.curves:
            self._refuse(self._is("risk", "rates"), "cic", "Its interest risk needs a curve. Give --curve.")
        ledger.portfolio.settle()
        self._assume(
            ~is_modelled,
            "Without a model or a value for a shock, a derivative moves only with its currency.",
            "Give its value after each shock that moves it, such as value_rates_up and value_rates_down.",
        )
        ledger.portfolio.remark(
            self.among_assets(has_any & self._counts),
            "their values after the shocks are as given, under either law",
        )
        ledger.portfolio.assume(
            ledger.among(Class.DERIVATIVE) & ledger.is_treated(HEDGE),
            "What is marked as a hedge gets no credit, and bears only its counterparty's default.",
            "For credit, clear the treatment, give their terms, and say yes under qualifying.",
        )
        floats = self._terms[["bought_rate", "sold_rate"]].isna().any(axis=1).to_numpy()
        is_swap = np.array([code.endswith(("D2", "D3")) for code in self._cics()])
        self._assume(
            is_swap & floats & is_modelled & (contracts["term"] > 1).to_numpy(),
            "The leg of a currency swap of over a year floats, unless it has a rate.",
            "Give a fixed one under bought_rate or sold_rate: 0% if it pays no interest.",
        )

    def _hold_against_values(self) -> None:
        """Legs that are far from the market value have a wrong amount, or stand the wrong way round."""
        portfolio, contracts = self._ledger.portfolio, self._contracts
        is_checked = self._is("lacks", "") & self._is("valued_as", "")
        is_checked &= ~(self._is("risk", "price") & contracts["deviation"].isna().to_numpy())
        gaps = np.abs(self._model.worth - contracts["value"].to_numpy()) * is_checked
        self._is_off, is_far = (gaps > share * contracts["size"].to_numpy() for share in (_NEAR, _FAR))
        message = (
            "What it buys, less what it sells, is far from its value. Give both in the reporting currency, "
            "at the rates of the reporting date."
        )
        self._refuse(is_far & self._is("risk", "currency"), "bought", message)
        portfolio.settle()
        message = f"their terms miss their values by over {_NEAR:.0%} of the notional; check both"
        portfolio.remark(self.among_assets(self._is_off & self._counts), message)

    def _credits(self) -> Floats:
        """Art. 209(2) and (3)."""
        terms = self._contracts["term"].to_numpy()
        qualifies = self._is("qualifying", "yes") | self._otherwise(
            self._is("qualifying", ""),
            "A derivative's losses count, and its gains do not, as it is not known to meet Art. 209 to 215.",
            "If it is a hedge that does, say yes under qualifying.",
        )
        is_short = qualifies & ~(terms >= 1)
        is_rolled = self._is("rolled", "yes") | self._otherwise(
            is_short & self._is("rolled", "") & ~np.isnan(terms),
            "A hedge of under a year counts in proportion to its term (Art. 209(2)).",
            "If it is replaced under a written policy, as Art. 209(3) asks, say yes under rolled.",
        )
        message = "A hedge counts in proportion to its term. Give its maturity, or say yes under rolled."
        self._refuse(self._is("qualifying", "yes") & ~is_rolled & np.isnan(terms), "maturity", message)
        credits = qualifies * np.where(is_rolled, 1, np.clip(np.nan_to_num(terms), 0, 1))
        self._ledger.record(self.places[self._counts], credit=credits[self._counts])
        return np.asarray(credits)

    def _counted(self, shock: str, move: Move, is_its: Mask | None = None) -> Floats:
        """Each contract's gain as it counts. Where the user gives its value, it is all under one currency."""
        given = (self._terms[f"value_{shock}"] - self._contracts["value"]).to_numpy()
        gains = np.where(
            np.isnan(given), self._model.changes(move), given * (1 if is_its is None else is_its)
        )
        return np.asarray(np.where(gains > 0, gains * self._credit, gains) * self._counts)

    def _underlying_places(self) -> Places:
        """Where the first asset is that has the code of each underlying, or else -1."""
        ledger, wanted = self._ledger, asset_codes(self._terms["underlying_id"])
        if (wanted == "").all():
            return np.full(len(wanted), -1)
        self._codes = asset_codes(pd.Series(ledger.portfolio.columns["id"], dtype=object)).where(
            ledger.among(*_ROWS, *SPREAD), ""
        )
        first = self._codes[self._codes != ""].drop_duplicates()
        return np.asarray(wanted.map(pd.Series(first.index, first)).fillna(-1), np.intp)

    def _is_on(self, *classes: Class) -> Mask:
        """By the column `underlying`, or else by the class of the asset that is held."""
        by_held = self._is("underlying", "") & (self._held >= 0) & self._ledger.among(*classes)[self._held]
        return self._underlying_is(lambda text: class_of(text) in classes) | by_held

    def _under_prices(self) -> None:
        target, is_priced = self.target, self._is("risk", "price") | self._gives("value_prices_down")
        if not (is_priced & self._counts).any():
            return
        is_on = {each: is_priced & self._is_on(each) for each in _ROWS}
        is_unknown = is_priced & ~np.any(list(is_on.values()), axis=0)
        is_coded = self._underlying_is(lambda text: not text or tidy_code(text))
        advice = (
            "Give its CIC code, such as DE31; or write type 1 equity, type 2 equity, commodity or property."
        )
        self._refuse(is_unknown & ~is_coded, "underlying", f"This is not understood. {advice}")
        is_listed = self._otherwise(
            is_unknown,
            "A derivative whose underlying is not known loses as type 2 equity does, and gains nothing.",
            f"Say what it is under underlying. {advice}",
        )
        is_on[Class.TYPE1] |= is_listed
        is_on[Class.TYPE2] |= is_unknown & ~is_listed
        adjustment = {ADJUSTMENT: target.base.get(ADJUSTMENT)}
        shocks = {
            each: target.evaluate(f"market.{row}.shock", adjustment).item() for each, row in _ROWS.items()
        }
        falls = np.select(list(is_on.values()), list(shocks.values()), 0)
        # A hedge of a holding that takes a lower shock, as a long-term one does, gains by that shock.
        of_held = np.where(self._held >= 0, np.fmin(falls, self._ledger.figures["stress"][self._held]), falls)
        gains = np.minimum(*(self._counted("prices_down", Move(prices=-each)) for each in (falls, of_held)))
        gains = np.where(is_unknown & ~is_listed, np.minimum(gains, 0), gains)
        self.largest_gains += np.maximum(gains, 0)
        self._ledger.record(self.places[self._counts], gain_prices_down=gains[self._counts] + 0.0)
        self._lose_all(is_priced, np.divide(-gains, falls, self._zeros(), where=falls > 0))
        for each, row in _ROWS.items():
            if (is_on[each] & self._counts).any():
                self.parts[f"market.own.{row}.derivatives"] = -gains * is_on[each] / shocks[each]

    def _lose_all(self, is_priced: Mask, pro_rata: Floats) -> None:
        """A value after the shock is only known pro rata. A commodity has no issuer."""
        losses = np.where(self._gives("value_prices_down"), pro_rata, -self._model.changes(Move(prices=-1)))
        codes = self._terms["valued_as"].mask(self._is("valued_as", ""), self._cics())
        is_commodity = self._underlying_is(lambda text: folded(text) == "commodity")
        is_commodity = is_commodity | codes.str.endswith(("A5", "B5", "C5")).to_numpy()
        self._at_default += np.maximum(losses, 0) * (is_priced & self._counts & ~is_commodity)

    def _cics(self) -> list[str]:
        return list(map(str, np.asarray(self._ledger.portfolio.texts("cic")[self.places])))

    def _under_rates(self) -> None:
        """Currency by currency, since a gain in one does not offset a loss in another."""
        portfolio, legs, sums = self._ledger.portfolio, self._model.legs, [self._zeros(), self._zeros()]
        if portfolio.currency not in portfolio.curves:
            return
        for number, (currency, curve) in enumerate(self._model.curves.items()):
            is_its, is_due = self._is("currency", currency), legs.currency == number
            latest = self._zeros()
            np.maximum.at(latest, legs.contract[is_due], legs.time[is_due])
            if not (self._counts & ((latest > 0) | (is_its & self._gives("value_rates_up")))).any():
                continue
            if currency in portfolio.curves:
                for note in portfolio.curves[currency].notes(latest[self._counts].max()):
                    self.target.note(note)
            else:
                self._do_without_curve(currency, latest)
            shocked = self._ledger.shocked(curve)
            gains = [self._counted(f"rates_{way}", Move({currency: shocked[way]}), is_its) for way in _WAYS]
            sums = [total + each for total, each in zip(sums, gains, strict=True)]
            self.largest_gains += np.maximum(np.max(gains, axis=0), 0)
            if currency == portfolio.currency:
                self.parts |= {
                    f"{_OF_HOME}.{column}": each for column, each in zip(COLUMNS, gains, strict=True)
                }
            else:
                self._by_currency["market.interest"][currency] = gains
        self._show("rates", sums)

    def _do_without_curve(self, currency: str, latest: Floats) -> None:
        """The reporting currency's will do for a short contract whose market value it explains."""
        remedy = f"Give --curve {currency}=FILE, or EIOPA's workbook."
        is_needed = (latest > 1) | ((latest > 0) & self._is_off)
        self._refuse(
            first_of(is_needed & self._counts), "currency", f"There is no curve for {currency}. {remedy}"
        )
        self._assume(
            latest > 0,
            "A leg due within a year in a currency without a curve takes the reporting currency's.",
            "Give that currency's curve, or EIOPA's workbook.",
        )

    def _under_currencies(self) -> None:
        home, legs, sums = self._ledger.portfolio.currency, self._model.legs, [self._zeros(), self._zeros()]
        for number, currency in enumerate(self._model.curves):
            is_its = self._is("foreign", currency)
            is_exposed = is_its | self._is("currency", currency)
            is_exposed[legs.contract[legs.currency == number]] = True
            if currency == home or not (is_exposed & self._counts).any():
                continue
            key, known = "market.currency.r1.shock", {"general.currency": home}
            shock = self.target.evaluate(key, known, currency=currency, assets=0).item()
            moves = shock, -shock
            gains = [
                self._counted(f"currency_{way}", Move(currencies={currency: move}), is_its)
                for way, move in zip(_WAYS, moves, strict=True)
            ]
            sums = [total + each for total, each in zip(sums, gains, strict=True)]
            self.largest_gains += np.maximum(np.max(gains, axis=0), 0)
            self._by_currency["market.currency"][currency] = [
                each / move if move else each for each, move in zip(gains, moves, strict=True)
            ]
        message = "Say which foreign currency moves it, under bought_currency or sold_currency."
        self._refuse(self._gives("value_currency_up") & self._is("foreign", str(home)), "currency", message)
        self._show("currency", sums)

    def _under_spreads(self) -> None:
        """Art. 179. Protection on a bond that is held bears no charge, and gains as that bond loses."""
        ledger, held, contracts = self._ledger, self._held, self._contracts
        is_credit = (self._is("risk", "credit") | self._gives("value_spreads_up")) & self._counts
        if not is_credit.any():
            return
        is_exempt, is_held = self._is_on(Class.EXEMPT), (held >= 0) & ledger.among(*SPREAD)[held]
        stated = self._terms["underlying_step"]
        message = "Give the credit quality step of the underlying: 0 to 6, or 9 if it has no rating."
        self._refuse(
            is_credit & ~is_exempt & ~is_held & (stated == "").to_numpy(), "underlying_step", message
        )
        own = ["unrated" if np.isnan(step) else f"{step:.0f}" for step in ledger.steps[held]]
        steps = np.array(
            [each if each == "unrated" else f"step{each}" for each in stated.mask(stated == "", own)]
        )
        covered = self._cover(is_credit & is_held & (contracts["sign"] > 0).to_numpy() & (self._credit > 0))
        share = is_credit * ~is_exempt * (1 - covered)
        self.bears_spread_risk = self.among_assets((share > 0) & (covered == 0))

        rises = self.target.series("market.spread.derivative_rise")
        fall = self.target.parameter("market.spread.derivative_fall")
        moves = (
            np.array([rises[step] for step in steps]),
            -fall * np.nan_to_num(contracts["spread"].to_numpy()),
        )
        gains = [
            self._counted(f"spreads_{way}", Move(spreads=move)) * share
            for way, move in zip(_WAYS, moves, strict=True)
        ]
        self.largest_gains += np.maximum(np.max(gains, axis=0), 0)
        self._show("spreads", gains)
        values = contracts["value"].to_numpy() * share
        self._at_default += (gains[0] < 0) * np.maximum(contracts["size"].to_numpy() + values, -gains[0])
        self._steps = np.array([np.nan if step == "unrated" else float(step[-1]) for step in steps])
        self._steps[~is_credit] = np.nan
        for step in np.unique(steps[share > 0]):
            parts = zip(("value", "widening", "narrowing"), (0, *gains), strict=True)
            self.parts |= {
                f"{_CREDIT}.{step}.{name}": (values + gain) * (steps == step) for name, gain in parts
            }

    def _cover(self, is_cover: Mask) -> Floats:
        """The share of each contract that protects what is held. Its spread rises as much as the bond's."""
        ledger, held, sizes = self._ledger, self._held, self._contracts["size"].to_numpy()
        is_cover = is_cover & self._is("lacks", "") & (sizes > 0)
        if not is_cover.any():
            return self._zeros()
        holdings = pd.Series(ledger.values).groupby(self._codes).transform("sum").to_numpy()[held]
        bought = pd.Series(sizes * is_cover).groupby(held).transform("sum").to_numpy()
        covered = is_cover * np.clip(holdings / np.where(bought > 0, bought, 1), 0, 1)
        stresses = np.nan_to_num(ledger.figures["stress"][held]) * ledger.among(*_ORDINARY_DEBT)[held]
        rises = stresses / np.fmax(ledger.figures["duration"][held], 1)
        gains = (
            covered * self._credit * np.clip(self._model.changes(Move(spreads=rises)), 0, stresses * sizes)
        )
        self.parts[_PROTECTION] = gains
        self.largest_gains += gains
        ledger.record(self.places[is_cover], gain_bonds_down=gains[is_cover])
        return np.asarray(covered)

    def _show(self, shock: str, gains: list[Floats]) -> None:
        shown = {
            f"gain_{shock}_{way}": each[self._counts] + 0.0 for way, each in zip(_WAYS, gains, strict=True)
        }
        self._ledger.record(self.places[self._counts], None, **shown)


def class_of(underlying: str) -> Class | None:
    """From a word, or from a CIC code. What is no listed equity and no building is type 2 (Art. 168(3))."""
    if (code := tidy_code(underlying)) is None:
        return _BY_WORD.get(folded(underlying))
    if kind_of_code(code) == "equity" and code[:-2] in EEA_OR_OECD:
        return Class.TYPE1
    if kind_of_code(code) == "equity" and code[:-2] in ("", "XV", *SUPRANATIONAL):
        return None
    return Class.PROPERTY if kind_of_code(code) == "property" else Class.TYPE2
