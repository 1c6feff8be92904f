"""The headline figures of a return, as text."""

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.calibration import ON_UNVERIFIED
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.types import Value
from qis_workbook.wording import columns, one_line
from qis_workbook.writer.workbook.header import unit_in_words

_UNVERIFIED = "*"


def summary(calculation: Calculation) -> str:
    definition, calibration = calculation.definition, calculation.calibration
    unverified = calibration.unverified(definition, calculation.idle)
    who = (
        calculation["general.name"],
        definition.name,
        calculation["general.date"],
        f"in {unit_in_words(calculation)}",
    )
    lines = [one_line(", ".join(str(part) for part in who if part)), ""]
    rows = [
        (_label(headline), _figure(headline, calculation), _UNVERIFIED * (headline in unverified))
        for headline in definition.headlines
    ]
    lines.append(columns(rows, right=[1]))
    if calculation.waiver:
        lines.append(calculation.waiver.remark)
    if unverified:
        lines.append(f"{_UNVERIFIED} Rests {ON_UNVERIFIED}")
    if calibration.overlay or calibration.limits:
        lines.append(one_line(f"Calibration: {calibration.name}."))
    return "\n".join(lines).rstrip() + "\n"


def _label(headline: Headline) -> str:
    return {Role.MODULE: "  {}", Role.DEDUCTION: "  Less: {}"}.get(headline.role, "{}").format(headline.label)


def _figure(headline: Headline, calculation: Calculation) -> str:
    value: Value = calculation[headline.cell.key]
    if not isinstance(value, int | float):
        return "n/a"
    if headline.parts:
        return f"{value:,.1%}"
    return f"{value:,.1f}" if calculation["general.unit"] == 1_000_000 else f"{round(value):,}"
