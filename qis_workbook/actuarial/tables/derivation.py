"""What every `derive_*` function returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from qis_workbook.assumptions import Assumption
from qis_workbook.model.types import Value


@dataclass(frozen=True, eq=False)
class Derivation(Mapping[str, Value]):
    """Inputs of a study by key. It is a source for `qis_workbook.read`, and changes for `Return.update`."""

    study: str | None
    """`None` where no study was chosen, so that there are workings but no inputs."""
    inputs: dict[str, Value]
    """`None` clears what an earlier source has at that key."""
    workings: pd.DataFrame = field(repr=False)
    """The figures behind the inputs."""
    notes: tuple[str, ...] = ()
    """What was assumed, and what has no place in the study."""
    header: Mapping[str, Value] = field(default_factory=dict)
    """`source.unit`, `source.currency` and `source.date`, where they are known."""
    assumptions: tuple[Assumption, ...] = ()

    def __getitem__(self, key: str) -> Value:
        return self.inputs[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.inputs)

    def __len__(self) -> int:
        return len(self.inputs)
