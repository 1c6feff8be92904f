"""The sample return with the slips that supervisors meet, which docs/validation.md shows."""

import io
from pathlib import Path

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import named_definition
from tools.patching import replace_cells


def faulty_workbook(sound_inputs: Path) -> bytes:
    sound = qis.read(sound_inputs)

    def times(key: str, factor: float) -> int:
        return round(float(sound[key]) * factor)  # type: ignore[arg-type]  # these are amounts

    slips = {
        "general.name": "Faulty Example Insurance",
        "general.id": "FAULTY-1",
        "nonlife.fire.coverage": 95,
        "credit.bbb.duration": None,
        "balance.current.other_assets": times("balance.current.other_assets", 1.5),
        "nonlife.fire.written.net": times("nonlife.fire.written.gross", 1.1),
        "nonlife.motor_other.combined_ratio.y12": 97,
        "market.property.nav_change": times("market.property.nav_change", -1),
    }
    content = io.BytesIO()
    sound.update(slips).write(content)
    tampering = {
        "scr.operational": f"><v>{times('scr.operational', 0.5)}</v></c>",
        "market.property.shock": "><v>0.1</v></c>",
    }
    return replace_cells(content.getvalue(), named_definition("qis2"), tampering)
