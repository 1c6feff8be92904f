"""The fictional returns that ship with the built-in studies."""

from pathlib import Path

from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import BUILT_IN


def samples_of(study: str) -> dict[str, Path]:
    """Each sample's inputs by its name, such as `qis2_life`."""
    folder = Path(__file__).parents[1] / "studies" / study.replace("-", "_") / "samples"
    return {path.stem: path for path in sorted(folder.glob("*.csv"))} if study in BUILT_IN else {}


def sample_of(study: str, kind: str | None) -> Path:
    """By default the first, which is the composite where there is one."""
    kinds = {name.rpartition("_")[2]: path for name, path in samples_of(study).items()}
    if not kinds:
        raise UsageError(f"There is no sample of {study!r}. Choose from {', '.join(BUILT_IN)}.")
    if kind is not None and kind.lower() not in kinds:
        raise UsageError(f"{study} has no sample {kind!r}. Choose from {', '.join(kinds)}.")
    return next(iter(kinds.values())) if kind is None else kinds[kind.lower()]
