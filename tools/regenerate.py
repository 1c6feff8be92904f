"""Rebuilds the generated files: `python -m tools.regenerate [STUDY...]`, by default for every study."""

import shutil
import sys
from pathlib import Path

import qis_workbook as qis
from qis_workbook.pipeline.catalogue import BUILT_IN, named_definition
from qis_workbook.pipeline.samples import samples_of
from tools.faulty_sample import faulty_workbook
from tools.reference import rules_page, study_page

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_returns"
REFERENCE = ROOT / "docs" / "reference"


def regenerate(study: str) -> None:
    qis.study(study).write_template(ROOT / "templates" / f"{study}.xlsx", force=True)
    for table in samples_of(study).values():
        shutil.copyfile(table, SAMPLES / "inputs" / table.name)
        qis.read(table).write(SAMPLES / f"{table.stem}.xlsx", force=True)
    if study == "qis2":
        (SAMPLES / "qis2_faulty.xlsx").write_bytes(faulty_workbook(SAMPLES / "inputs" / "qis2_composite.csv"))
    _write(REFERENCE / f"{study}.md", study_page(named_definition(study)))


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def main(studies: list[str]) -> None:
    for study in studies or BUILT_IN:
        regenerate(study)
    if not studies:
        _write(REFERENCE / "rules.md", rules_page([named_definition(study) for study in BUILT_IN]))


if __name__ == "__main__":
    main(sys.argv[1:])
