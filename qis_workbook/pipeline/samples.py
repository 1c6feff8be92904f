"""The fictional returns that ship with the built-in studies."""

from pathlib import Path

from qis_workbook.pipeline.catalogue import BUILT_IN


def samples_of(study: str) -> dict[str, Path]:
    """Each sample's inputs by its name, such as `qis2_life`."""
    folder = Path(__file__).parents[1] / "studies" / study.replace("-", "_") / "samples"
    return {path.stem: path for path in sorted(folder.glob("*.csv"))} if study in BUILT_IN else {}
