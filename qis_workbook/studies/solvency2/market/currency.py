"""Currency risk (Art. 188): each foreign currency moves the way that costs more."""

from collections.abc import Mapping
from itertools import combinations

from qis_workbook.authoring import (
    BLANK,
    COUNT,
    CURRENCY,
    MONEY,
    SHARE,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Table,
    any_given,
    equals,
    expect_given,
    expect_listed_once,
    expect_near,
    first_given,
    maximum,
    minimum,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import OwnFigure
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.rules import ask_reason, check_absorption, check_foreign
from qis_workbook.studies.solvency2.market.template import added_up, charge_of, outweighs, scenario

_REF = "Art. 188"
_MOST_CURRENCIES = 12
_PEGGED = ("EUR", "DKK", "BGN", "XOF", "XAF", "KMF")
_WAYS = {"up": "rises", "down": "falls"}
_SHOCK = SHARE.shown_to(2)


def currency_risk(scenarios: Scenarios, sheet: Sheet, p: Parameters) -> Charge:
    note = (
        "Amounts are in the reporting currency, without the risk margin. A forward sale is negative, and "
        "where it gains it counts only as far as it qualifies (Art. 209). The firm's own losses, for cuts in "
        "bonuses, are optional; a gain is negative."
    )
    table = sheet.table("market.currency", "Foreign currencies", ref=_REF, note=note)
    workings = sheet.table("market.currency.losses", "Losses by currency", prefix="market.currency", ref=_REF)
    pegged = _pegged_shocks(sheet, p, scenarios.context.general.currency)
    advice = "Add up the smallest long positions in one row and the smallest short ones in another."
    for number, row in enumerate(table.numbered_rows(_MOST_CURRENCIES, advice), 1):
        currency = row.input("currency", "Currency", CURRENCY)
        assets, liabilities = (
            row.input("assets", "Assets", MONEY),
            row.input("liabilities", "Liabilities", MONEY),
        )
        other = row.input("other_assets", "Assets outside the list of assets, such as receivables", MONEY)
        hedges = [
            row.input(f"derivatives_{way}", f"Derivatives, as they count if it {verb}", MONEY)
            for way, verb in _WAYS.items()
        ]
        shock = where(any_given([assets, liabilities, other, *hedges]), _by_peg(currency, pegged, p), BLANK)
        row.derived("shock", "Shock", shock, _SHOCK)
        _losses(scenarios, row, workings.row(f"r{number}", str(number)))
        scenarios.study.require(currency, because=(assets, liabilities, other, *hedges))
        for one, opposite in (hedges, hedges[::-1]):
            scenarios.study.require(one, because=opposite)
        check_has_amount(scenarios.study, assets, liabilities, other, *hedges, described_by=[currency])
        check_foreign(scenarios.study, scenarios.context, currency)
        why = "Liabilities are usually matched by assets in their currency. If not, enter 0."
        expect_given(scenarios.study, [assets, other], liabilities, why)
        smaller, larger = minimum(assets + other, liabilities), maximum(assets + other, liabilities)
        expect_near(scenarios.study, smaller, larger, limit="market.currency_match", when=smaller > 0)
    expect_listed_once(scenarios.study, table.down("currency"))
    rows = [_one_way(scenarios.template.row(f"currency_{way}"), table, workings, way) for way in _WAYS]
    return charge_of(added_up(scenarios.template.row("currency"), rows, _REF, with_values=False))


def _losses(scenarios: Scenarios, row: Line, workings: Line) -> None:
    assets = row["assets"] + row["other_assets"]
    long, losses = row["shock"] * (assets - row["liabilities"]), {}
    own_losses, up, down = {}, row["derivatives_up"], row["derivatives_down"]
    formulas = -long - row["shock"] * up, long + row["shock"] * down
    for (way, verb), formula in zip(_WAYS.items(), formulas, strict=True):
        own = row.input(f"own_loss_{way}", f"Own loss if it {verb}", MONEY)
        own_net = row.input(f"own_net_loss_{way}", f"Own net loss if it {verb}", MONEY)
        gross = workings.derived(
            f"loss_{way}", f"Loss if it {verb}", maximum(0, first_given(own, otherwise=formula))
        )
        losses[way] = gross, maximum(0, first_given(own_net, otherwise=gross))
        own_losses[own] = formula
        check_absorption(scenarios.study, scenarios.context, gross, own_net, at=own_net)
    reason = ask_reason(row)
    for own, formula in own_losses.items():
        scenarios.context.hedgeable.append(OwnFigure(own, formula, "market.own_loss", own, reason))
    rises = where(outweighs(losses["up"], losses["down"], abs(long)), 1, 0)
    flag = workings.derived("rise_binds", "1 if the rise binds", rises, COUNT, ref="Art. 188(7)")
    workings.derived("position", "Assets, with derivatives", assets + where(equals(flag, 1), up, down))
    for name, label, if_up, if_down in zip(
        ("loss", "net_loss"), ("Loss", "Net loss"), *losses.values(), strict=True
    ):
        workings.derived(name, label, where(equals(flag, 1), if_up, if_down))
    move = (2 * flag - 1) * row["shock"] * row["liabilities"]
    workings.derived("liability_change", "Change in the liabilities", move)


def _one_way(row: Line, table: Table, workings: Table, way: str) -> Line:
    """The template's row holds the currencies for which this way binds."""

    def summed(cells: list[Cell]) -> Expr:
        rising = sum_of_products(workings.down("rise_binds"), cells)
        return rising if way == "up" else total(cells) - rising

    loss, net_loss, change = (summed(workings.down(n)) for n in ("loss", "net_loss", "liability_change"))
    assets = row.derived("exposure", "", summed(workings.down("position")), ref=_REF)
    row.derived("assets_after", "", assets + change - loss, ref=_REF)
    before = summed(table.down("liabilities"))
    scenario(row, (before, before + change, before + change - (loss - net_loss)), _REF)
    return row


def _by_peg(currency: Cell, shocks: Mapping[str, Cell], p: Parameters) -> Expr:
    shock: Expr = p["market.currency.shock"]
    for code, reduced in shocks.items():
        shock = where(equals(currency, code), reduced, shock)
    return shock


def _pegged_shocks(sheet: Sheet, p: Parameters, reporting: Cell) -> dict[str, Cell]:
    title = "The euro and currencies pegged to it: shock against the reporting currency"
    table = sheet.table("market.currency.pegged", title, ref="Art. 188(5)")
    pairs = list(combinations(_PEGGED, 2))
    labels = {f"{one}_{other}".lower(): f"{one} against {other}" for one, other in pairs}
    reduced = dict(zip(pairs, p.series("market.currency.reduced_shock", labels).values(), strict=True))

    def against(code: str) -> dict[str, Cell]:
        return {a if b == code else b: shock for (a, b), shock in reduced.items() if code in (a, b)}

    return {
        code: table.derived(code.lower(), code, _by_peg(reporting, against(code), p), _SHOCK)
        for code in _PEGGED
    }
