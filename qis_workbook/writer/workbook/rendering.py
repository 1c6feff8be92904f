"""The workbook of a return. A blank template is that of a return without inputs."""

import io
from functools import lru_cache, partial
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.kept import kept
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition
from qis_workbook.model.provenance import Provenance
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.checks_sheet import FIRST_LINE, draw_checks
from qis_workbook.writer.workbook.form import Drawing, Form, drawing_of
from qis_workbook.writer.workbook.index_sheet import draw_index
from qis_workbook.writer.workbook.properties import CREATED
from qis_workbook.writer.workbook.styles import Styles

# The widths of columns count its digits.
_DEFAULT_TYPE = {"font_name": "Arial", "font_size": 10}


def new_workbook(target: io.BytesIO, title: str) -> Any:
    import xlsxwriter  # slow to import, and a kept form does without

    workbook = xlsxwriter.Workbook(target, {"in_memory": True, "default_format_properties": _DEFAULT_TYPE})
    workbook.set_properties({"title": title, "author": "qis-workbook", "created": CREATED})
    return workbook


def render_workbook(calculation: Calculation, provenance: Provenance = Provenance()) -> bytes:
    return form_for(calculation, provenance).filled(calculation)


def form_for(calculation: Calculation, provenance: Provenance = Provenance()) -> Form:
    money_decimals = 1 if calculation["general.unit"] == 1_000_000 else 0
    return _form(calculation.definition, calculation.calibration, money_decimals, provenance)


@lru_cache(maxsize=16)
@collector_paused()
def _form(
    definition: Definition, calibration: Calibration, money_decimals: int, provenance: Provenance
) -> Form:
    checks = CheckList(definition, calibration, FIRST_LINE, provenance)
    draw = partial(_draw, checks, money_decimals)
    # Parameters and the names of files are the user's own, and are not left lying about.
    is_standard = calibration == Calibration() and not any(provenance)
    return Form(kept(definition, f"form{money_decimals}", draw) if is_standard else draw(), checks)


def _draw(checks: CheckList, money_decimals: int) -> Drawing:
    # A kept form does without these, which have no getters.
    from qis_workbook.writer.workbook.provenance_sheet import draw_provenance
    from qis_workbook.writer.workbook.read_me import draw_read_me
    from qis_workbook.writer.workbook.study_sheet import StudySheet

    definition, drawn = checks.definition, io.BytesIO()
    workbook = new_workbook(drawn, definition.title)
    styles = Styles(workbook, money_decimals)
    pages = [
        draw_read_me(workbook, styles, checks),
        draw_index(workbook, styles, checks),
        *(StudySheet(workbook, styles, checks, sheet).draw() for sheet in definition.sheets),
        draw_checks(workbook, styles, checks),
    ]
    if checks.provenance.files or checks.provenance.notes:
        pages.append(draw_provenance(workbook, styles, definition, checks.provenance))
    workbook.close()
    return drawing_of(drawn, pages)
