"""Why the figures moved between two returns: the first is turned into the second, a cause at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

from qis_workbook.actuarial.curves.discounting import SpotRates, through
from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.operations import Array
from qis_workbook.model.standard_rules import KEPT_FIGURES, NOT_CARRIED
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.conversion import convert, succession_to
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.steering.mixing import Mixer, drivers_between
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.workbook.header import unit_in_words

_SCALE_KEYS = ("general.unit", "general.currency", "general.eur_rate")
_NOT_ALL_LAW = (
    "The step Law leaves out what the new law does to figures that were entered as results, such as those of "
    "the firm's own models. That shows in the later steps. They are listed below."
)
_REVALUED = (
    "In the step Curve, the recipe values its cash flows in the reporting currency again. Best estimates "
    "that are typed in stay."
)
_NOT_REVALUED = "Best estimates are not valued again in the step Curve. What rates did is under Provisions."


@dataclass(frozen=True)
class Movement:
    comparison: Comparison
    """Its findings are those of the second return."""
    earlier_findings: Sequence[Finding]
    meanings: Sequence[str]
    """What each step holds."""
    doubts: Sequence[str]
    """What a reader must know before any figure."""
    notes: Sequence[str]
    """What a step leaves to a later one."""


@collector_paused()
def movement(old: Filing, new: Filing) -> Movement:
    before, after, notes = old.calculation, new.calculation, list[str]()
    scale, lawful = _scale(before, after), _under_law_of(old, after, notes)
    doubts = [*_doubts(before, after, scale), *[_NOT_ALL_LAW] * bool(notes)]
    stages = [Stage("Law", "", lawful.calculation, scale)]
    meanings = [f"Law: {_law_of(before, after)}."]

    restated = _restated(lawful.calculation, after, scale)
    if before["general.currency"] != after["general.currency"] or _moves(lawful.calculation, restated, scale):
        stages.append(Stage("Reporting currency", "", restated))
        meanings.append("Reporting currency: what the formulas make of the new unit and currency.")
    start = _restated(_on_curve_of(lawful, new, notes).calculation, after, scale)
    drivers = drivers_between(start.inputs, after)
    mixer = Mixer(start, after, drivers)
    stages += (Stage(each.label, "", stage) for each, stage in zip(drivers, mixer.stages(), strict=True))
    if not drivers:  # only texts differ, or nothing
        stages[-1] = Stage(stages[-1].label, "", after)
    meanings += (f"{each.label}: {each.about}." for each in drivers if each.about)
    notes += (
        f"The list “{title}” has no room for the names of both returns, so it changes at a later step."
        for title in mixer.late
    )
    comparison = Comparison(before, stages, new.findings(), (), False, _names(before, after), scale)
    return Movement(comparison, old.findings(), meanings, doubts, notes)


def _under_law_of(old: Filing, after: Calculation, left: list[str]) -> Filing:
    """What only the new law asks has the new return's answers. `left` gets what it cannot work out."""
    own, study = old.calculation.definition, after.definition
    if own.name != study.name:
        is_amended = bool(succession_to(study, own).steps)
        asked = (cell for cell in study.inputs if is_amended and own.find(cell.key) is None)
        answers = {
            cell.key: after.inputs[cell.key]
            for cell in asked
            if cell.key in after.inputs and cell.type.name != "money" and not cell.row.is_numbered
        }
        old = convert(old, study, answers)
        left += (f.message for f in old.sources[0][0].findings if f.rule in (KEPT_FIGURES.id, NOT_CARRIED.id))
    if old.calculation.calibration.overlay == after.calibration.overlay:
        return old
    return old.remade(lambda typed: typed.with_values({}, after.calibration))


def _law_of(before: Calculation, after: Calculation) -> str:
    if before.definition.name != after.definition.name:
        return f"the first return under {after.definition.name}, in place of {before.definition.name}"
    is_same = before.calibration.overlay == after.calibration.overlay
    return "the same on both sides" if is_same else "the first return with the parameters of the second"


def _on_curve_of(old: Filing, new: Filing, notes: list[str]) -> Filing:
    """A closing values its cash flows again. Its assets stay, since their market values are given."""
    before, after, home = _curve_of(old), _curve_of(new), old.calculation["general.currency"]
    if not (before and after and isinstance(old, Closed) and home == new.calculation["general.currency"]):
        notes += [_NOT_REVALUED] * any(each.label == "Curve" for each in new.calculation.definition.drivers)
        return old

    def moved(currency: str, times: Array, rates: Array) -> Array:
        return rates + (after(times) - before(times)) if currency == home else rates

    notes.append(_REVALUED)
    results = zip(old.closing.steps, old.derivations, strict=True)
    known = [derived if step.subject == "assets" else None for step, derived in results]
    return replace(old.closing, variation=replace(old.closing.variation, curve=moved)).run(known)


def _curve_of(filing: Filing) -> SpotRates | None:
    """The spot rates that a closing discounts with, at constant forward rates between their maturities."""
    if not isinstance(filing, Closed) or (step := filing.closing.step_of("curve")) is None:
        return None
    return through(*filing.derived_by(step).workings[["maturity", "spot"]].to_numpy(float).T)


def _scale(before: Calculation, after: Calculation) -> float:
    """From the first return's amounts to the second's. Each currency has its own rate to the euro."""
    sizes = []
    for which, each in (("first", before), ("second", after)):
        unit, currency, rate = (each[key] for key in _SCALE_KEYS)
        if before["general.currency"] == after["general.currency"] or currency == "EUR":
            rate = 1
        if before["general.unit"] == after["general.unit"]:
            unit = 1
        if not (isinstance(unit, int | float) and isinstance(rate, int | float) and rate > 0):
            raise UsageError(
                f"The two returns differ in their unit or currency, and the {which} does not say what its "
                f"amounts are worth. Give it {'general.eur_rate' if unit else 'general.unit'}."
            )
        sizes.append(unit * rate)
    return sizes[0] / sizes[1]


def _restated(old: Calculation, new: Calculation, scale: float) -> Calculation:
    cells, is_converted = new.definition.cells, old["general.currency"] != new["general.currency"]
    inputs = {
        key: value * scale if isinstance(value, float) and cells[key].type.name == "money" else value
        for key, value in old.inputs.items()
    }
    inputs |= {key: new.inputs.get(key) for key in _SCALE_KEYS[: 3 if is_converted else 1]}
    return Calculation(new.definition, new.calibration, {k: v for k, v in inputs.items() if v is not None})


def _moves(old: Calculation, restated: Calculation, scale: float) -> bool:
    """As it does where a study has a fixed amount that takes no heed of the unit."""
    amounts = (line.cell for line in restated.definition.headlines if not line.parts)
    pairs = ((old[cell.key], restated[cell.key]) for cell in amounts)
    return any(
        not isclose(a * scale, b, abs_tol=1e-6)
        for a, b in pairs
        if isinstance(a, float) and isinstance(b, float)
    )


def _names(before: Calculation, after: Calculation) -> tuple[str, str]:
    first, second = before["general.date"], after["general.date"]
    return (str(first), str(second)) if first and second and first != second else ("Before", "After")


def _doubts(before: Calculation, after: Calculation, scale: float) -> Iterator[str]:
    key = "general.id" if before["general.id"] and after["general.id"] else "general.name"
    if folded(str(before[key])) != folded(str(after[key])):
        both = " and ".join(quoted(str(each[key])) for each in (before, after))
        yield f"These are returns of two undertakings: {both}."
    if (first := before["general.date"]) and (second := after["general.date"]) and str(second) < str(first):
        yield f"The steps run backwards in time, from {first} to {second}. Name the earlier return first."
    if unit_in_words(before) != unit_in_words(after):
        yield (
            f"The first return is in {unit_in_words(before)}. Its amounts are multiplied by {scale:,.6g}, to "
            f"be in {unit_in_words(after)}."
        )
