"""Which sheets an undertaking needs, going by its type and by what it has entered so far."""

from qis_workbook.authoring import given, nonzero, one_of
from qis_workbook.studies.common.figures import Figures, has_figures
from qis_workbook.studies.qis3.context import Sheets


def declare_scope(sheets: Sheets, f: Figures) -> None:
    """The other sheets are for everyone. A sheet that has figures always applies."""
    kind = f["general.undertaking"]
    life, health, nonlife = (f[f"provisions.gross.{name}"] for name in ("life", "health", "nonlife"))
    # Which of the three a reinsurer or a health insurer writes shows only in its provisions.
    is_open = ~given(kind) | (~nonzero(life) & ~nonzero(health) & ~nonzero(nonlife))
    writes_nonlife = nonzero(nonlife) | one_of(kind, "nonlife", "composite")
    writes_nonlife |= is_open & ~one_of(kind, "life")
    needed = {
        sheets.life: nonzero(life)
        | one_of(kind, "life", "composite")
        | (is_open & ~one_of(kind, "nonlife", "health")),
        sheets.health: nonzero(health) | ~given(kind) | (is_open & one_of(kind, "health", "composite")),
        sheets.nonlife: writes_nonlife,
        sheets.history: writes_nonlife,
    }
    for sheet, test in needed.items():
        sheet.applies_when(test | has_figures(sheet))
    for sheet in (sheets.internal_model, sheets.questionnaire):
        sheet.applies_when(has_figures(sheet))
