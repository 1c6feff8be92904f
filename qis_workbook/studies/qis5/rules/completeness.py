"""The parts that a return's business needs. Each stake is about what the result could be out by."""

from collections.abc import Iterator
from itertools import chain

from qis_workbook.authoring import (
    Cell,
    Expr,
    Part,
    StudyBuilder,
    any_given,
    given,
    maximum,
    minimum,
    nonzero,
    require_parts,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.completeness import (
    GAIN_PER_EFFECT,
    RUN_OFF,
    hedged_of,
    passed_on,
    reason_for,
    up_to_date,
)
from qis_workbook.studies.common.figures import Figures, row_of
from qis_workbook.studies.common.labels import NONLIFE_LINES
from qis_workbook.studies.qis5.balance_sheet import BONDS, OTHER_LIABILITIES
from qis_workbook.studies.qis5.rules.life import provisions_by_risk
from qis_workbook.studies.qis5.rules.short_term import PERILS, written_in
from qis_workbook.studies.qis5.segments import HEALTH_LINES, PROPORTIONAL_LINES

_HELD_AS = {
    "equity": ("listed_equities", "unlisted_equities", "funds"),
    "property": ("property", "own_property", "funds"),
}
_LINES = [("nonlife", name) for name in NONLIFE_LINES] + [("health", name) for name in HEALTH_LINES]
_ON_BALANCE_SHEET = {"line": ("nonlife", "health_non_slt"), "life": ("life", "linked", "health_slt")}


def require_every_part(study: StudyBuilder, f: Figures) -> None:
    for parts in (_valuation, _investments, _life, _short_term, _operational, _replacements):
        require_parts(study, parts(f))


def _valuation(f: Figures) -> Iterator[Part]:
    assets = f.held("assets")
    advice = "Own funds and the check of each charge rest on it."
    yield Part("the QIS5 balance sheet", [assets], f["capital.eligible"], advice)
    for name in OTHER_LIABILITIES:
        booked = where(assets > 0, f[f"balance.accounting.{name}"], 0)
        advice = "If QIS5 does not recognise it, enter 0."
        yield Part("this liability, which the accounts show", [f.held(name)], booked, advice)
    for table, segments in _ON_BALANCE_SHEET.items():
        valued = f[f"provisions.{table}.total.gross"]
        owed = f.sum(
            *(f"balance.{basis}.provisions.{s}" for basis in ("accounting", "qis5") for s in segments)
        )
        advice = "The risks and the MCR rest on them."
        yield Part("the provisions of II.1, by segment", [valued], 0.05 * owed, advice)
    base = f["risk_margin.line.total.base"]
    margins = [f["risk_margin.total"], f.held("risk_margin")]
    yield Part("the risk margin", margins, 0.05 * base, "Give the inputs of one method on II.7.")
    for share in f.like("risk_margin.line.life.*.percentage"):
        stake = where(f["risk_margin.by_percentage"] > 0, 0.05 * f.beside(share, "base"), 0)
        advice = "None is prescribed for life business."
        yield Part("the percentage of the risk margin", [share], stake, advice, f["risk_margin.level"] > 3)


def _investments(f: Figures) -> Iterator[Part]:
    provisions = abs(f.sum("provisions.life.total.best_estimate", "provisions.line.total.gross"))
    bonds = f.held(*BONDS)
    values = any_given(f.like("market.interest.*.value"))
    for change in f.like("market.interest_*.nav_change"):
        advice = "Give the ΔNAV, or the values and durations below."
        yield Part("this interest rate scenario", [change, values], 0.05 * (bonds + provisions), advice)
    inputs = f.like("market.illiquidity.nav_change", "provisions.illiquidity.*.without")
    yield Part("illiquidity premium risk", inputs, 0.02 * provisions)
    issued = f.held("corporate_bonds", "listed_equities", "unlisted_equities", "property")
    inputs = f.like("market.concentration.assets", "market.concentration.nav_change")
    advice = "Give the assets that it covers, even if no name is above its threshold."
    yield Part("concentration risk", inputs, 0.05 * issued, advice)
    for effect in f.like("default.type1.r*.mitigation"):
        advice = "Enter 0 if the contract does not lower the SCR."
        yield Part("the risk-mitigating effect", [effect], 0.1 * f.beside(effect, "exposure"), advice)
    listed = f.like("default.type1.r*.mitigation", "default.type1.further.*.lgd", "default.type1.nav_change")
    has_layers = any_given(f.like("net_gross.*.retention"))
    advice, at = "List each, even if it owes nothing yet.", f["default.type1.formula"]
    yield Part("the reinsurers behind IV.9", listed, 0.05 * f["scr.nonlife"], advice, has_layers, at)


def _life(f: Figures) -> Iterator[Part]:
    bearing = provisions_by_risk(f)
    for risk, provisions in bearing.items():
        name = f"the {f[f'{risk}.loss'].row.label.partition(':')[0].lower()} risk of the provisions on II.2"
        changes = f.like(f"{risk}.*nav_change")
        inputs = [cell for cell in f.amounts(f"{risk}.*") if cell.column.code != "net_nav_change"]
        yield Part(name, inputs, 0.1 * provisions, at=changes[0])
    for prefix in ("life", "health.slt"):
        inputs = f.like(f"{prefix}.lapse.mass.nav_change", f"{prefix}.lapse.up.strain")
        yield Part("the mass lapse, beside the other lapses", inputs, f[f"{prefix}.lapse.loss"])
        formula, change = f.like(f"{prefix}.disability.formula", f"{prefix}.disability.nav_change")
        for amount in f.like(f"{prefix}.disability.*_amount"):
            yield Part("this input of the simplification", [amount], formula, when=~given(change))
    at_risk, provisions = f["mcr.life.capital_at_risk.volume"], f["provisions.life.total.gross"]
    on_deaths = provisions - bearing["life.longevity"] - f["provisions.life.total.health"]
    stake = 0.01 * abs(on_deaths) + f.sum("life.cat.loss", "life.mortality.loss")
    yield Part("the capital at risk", [at_risk], stake)


def _provision(f: Figures, segment: str, kind: str) -> list[Cell]:
    """As typed, as used, and the input for a value as a whole."""
    return [f[f"provisions.nonlife.{segment}.{name}"] for name in (kind, f"{kind}.used", "whole")]


def _short_term(f: Figures) -> Iterator[Part]:
    for module, name in _LINES:
        written, *planned = f.like(*(f"{module}.{name}.{n}" for n in ("written_last", "*_next")))
        business = maximum(f[f"provisions.line.{name}.gross"], f[f"mcr.nonlife.{name}.premiums"], *planned)
        yield Part("the premiums of this line", [written], 0.3 * business, RUN_OFF)
        segments = [f"direct.{name}", f"proportional.{name}"] if name in PROPORTIONAL_LINES else [name]
        claims, premiums = (
            [_provision(f, segment, kind) for segment in segments] for kind in ("claims", "premium")
        )
        yield Part("the claims provision of a line with premiums", [*chain(*claims)], 0.3 * written)
        for (_, outstanding, _), answers in zip(claims, premiums, strict=True):
            stake = minimum(0.1 * written, abs(outstanding))
            yield Part("the premium provision of a line with premiums", answers, stake)
    for lines_struck, (scenarios, events) in PERILS.items():
        answers = f.like(
            *(f"nonlife.cat.scenario.{name}.loss" for name in scenarios),
            *(f"nonlife.cat.event.{name}.premium" for name in events),
        )
        yield Part("the catastrophe risk of a line with premiums", answers, 2 * written_in(f, lines_struck))
    for change in f.like("health.cat.*.nav_change"):
        yield Part("this health catastrophe", [change], 0.1 * f.sum("health.*.premium_volume"))
    higher_floor = f["mcr.floor_euros.liability"] / f["general.euros_per_unit"]
    yield Part(
        "whether the marine and aviation business includes liability, which raises the MCR's floor",
        [f["mcr.liability_classes"]],
        maximum(0, higher_floor + f["mcr.floor_life"] - f["mcr.total"]),
        "Answer yes or no.",
        when=(f["mcr.nonlife.marine.linear"] > 0) & (f["mcr.floor_nonlife"] > 0),
    )


def _operational(f: Figures) -> Iterator[Part]:
    for earned in f.like("operational.*.earned"):
        provisions = f.beside(earned, "provisions.used")
        yield Part("the premiums that go with these provisions", [earned], 0.01 * provisions, RUN_OFF)
    linked = abs(f["operational.linked.provisions.used"]) + f["operational.linked.earned"]
    yield Part("the expenses of linked business", [f["operational.linked.expenses"]], 0.005 * linked)


def _replacements(f: Figures) -> Iterator[Part]:
    """A typed figure outranks a calculated one, so one that is out of date would hide what is new."""
    kinds, effects = f.like("default.type1.r*.kind"), f.like("default.type1.r*.mitigation")
    hedged = GAIN_PER_EFFECT * sum_where(kinds, "derivative", effects)
    for reason in f.like("market.*.reason"):
        row, risk = row_of(reason), reason.key.split(".")[1]
        shown = hedged_of(risk, hedged)
        if items := _HELD_AS.get(risk):
            exposure = f[reason.key.replace(".reason", ".exposure")]
            shown += passed_on(exposure, row["formula"], f.held(*items), f.held("linked_assets"))
        yield reason_for(row, row["loss"], row["formula"], shown)
    for row in map(row_of, f.like("default.*.reason", "life.*.reason", "health.*.reason")):
        yield reason_for(row, row["loss"], row["formula"])
    for position in f.like("market.currency.r*.exposure"):
        up, down, shock, loss = (
            f.beside(position, n) for n in ("nav_change_up", "nav_change_down", "shock", "loss")
        )
        source = "the loss on the position, which is net of hedges"
        yield up_to_date(
            up, source, loss, shock * abs(position) - hedged, least=0.25, when=any_given([up, down])
        )

    def stated(item: str) -> Expr:
        return total(f.amounts(f"balance.qis5.{item}.*"))

    first, *_ = gross = f.amounts("balance.qis5.provisions.*")
    net = f.sum("provisions.life.total.net", "provisions.line.total.net")
    own = stated("provisions") - stated("recoverables")
    yield up_to_date(first, "the net provisions of II.2 and II.3", own, net, when=any_given(gross))
    margin = f["balance.qis5.risk_margin"]
    yield up_to_date(margin, "the risk margin of II.7", margin, f["risk_margin.total"])
    # A volume may leave out what ring-fenced funds hold, whose SCR stands for the charge on it.
    fenced = f["ring_fenced.total.scr"]
    for key, source in _volumes_and_sources():
        is_due = given(f[key]) & (0.2 * (f[source] - f[key]) > fenced)
        yield up_to_date(f[key], source, f[key], f[source], least=0.5, rate=0.2, when=is_due)
    for business, table in (("life", "life"), ("nonlife", "line")):
        volume, valued = f[f"operational.{business}.provisions"], f[f"provisions.{table}.total.gross"]
        yield up_to_date(
            volume, valued.key, volume, valued, least=0.5, rate=0.02, when=given(volume) & ~nonzero(fenced)
        )
    *volumes, _ = f.like("mcr.life.*.volume")
    counted = total(f.beside(volume, "volume.used") for volume in volumes)
    net, is_due = f["provisions.life.total.net"], any_given(volumes) & ~nonzero(fenced)
    yield up_to_date(volumes[0], net.key, counted, net, least=0.5, rate=0.02, when=is_due)


def _volumes_and_sources() -> Iterator[tuple[str, str]]:
    for module, name in _LINES:
        yield f"{module}.{name}.claims", f"provisions.line.{name}.net_claims"
        yield f"mcr.nonlife.{name}.provisions", f"provisions.line.{name}.net"
        yield f"mcr.nonlife.{name}.premiums", f"{module}.{name}.written_last"
