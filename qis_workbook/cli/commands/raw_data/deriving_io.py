"""What `qis curve` and the `qis derive` commands share: their files and their output.

pandas is slow to import, and `qis fill` does without it. So it is imported only once a command runs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from qis_workbook.api.returns import Return
from qis_workbook.api.study import Study
from qis_workbook.cli import options as opt
from qis_workbook.cli.commands.raw_data.deriving_text import derivation_as, table_as
from qis_workbook.cli.console import deliver_all, tell
from qis_workbook.cli.options import Format
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.wording import counted

if TYPE_CHECKING:
    from qis_workbook.actuarial import Derivation
    from qis_workbook.actuarial.curves.quotes import CurveChoice, CurveSource
    from qis_workbook.actuarial.tables.reporting import ReportingOptions
    from qis_workbook.actuarial.tables.rows import TableFile


@dataclass
class Job:
    """The options of one run, and the files that it reads, which no output may replace."""

    study: Study | None
    base: Return | None
    date: str | None
    conventions: Conventions
    sheet: str | None
    output_format: Format | None
    output: Path | None
    sources: list[Path]
    workings: Path | None = None
    amounts: dict[str, Any] = field(default_factory=dict)

    @property
    def reporting(self) -> ReportingOptions:
        """The keyword arguments of a `derive_*` function."""
        return cast("ReportingOptions", {"base": self.base, "date": self.date, **self.amounts})

    def table(self, path: Path, is_main: bool = True) -> TableFile:
        """`--sheet` is for the command's own table, not for its curves or its exchange rates."""
        from qis_workbook.actuarial.tables.rows import TableFile

        self.sources.append(path)
        return TableFile(path, self.sheet if is_main else None, self.conventions)

    def curves(self, files: list[str] | None, flat_rates: list[str] | None) -> CurveChoice | None:
        from qis_workbook.actuarial.curves.quotes import flat_rate_of

        paths, rates = by_name(files, "--curve"), by_name(flat_rates, "--flat-rate")
        if paths.keys() & rates.keys():
            raise UsageError("--curve and --flat-rate each say what to discount with. Give one of them.")
        given: dict[str, CurveSource] = {name: flat_rate_of(rate) for name, rate in rates.items()}
        given |= {name: self.table(Path(path), is_main=False) for name, path in paths.items()}
        return given if any(given) else given.get("")

    def deliver(self, text: str, notes: Sequence[str], *more: tuple[str | bytes, Path]) -> None:
        """Write every output, or none."""
        deliver_all([(text, self.output), *more], self.sources)
        for note in notes:
            tell(f"note: {note}")

    def hand_over(self, derived: Derivation, *more: tuple[str | bytes, Path]) -> None:
        """A study's inputs; or, without a study, the workings."""
        form = opt.chosen_format(
            self.output_format, self.output, Format.CSV if derived.study else Format.TEXT
        )
        if self.workings is not None:
            workings = table_as(opt.chosen_format(None, self.workings, Format.CSV), derived.workings)
            more = (*more, (workings, self.workings))
        self.deliver(derivation_as(form, derived), derived.notes, *more)
        if derived.study is None:
            tell("These are workings. Add --study to get the inputs of a return.")
        elif self.output is not None:
            count = sum(value is not None for value in derived.values())
            tell(f"Wrote {self.output}: {counted(count, 'input')} of {derived.study}.")


def by_name(values: list[str] | None, option: str) -> dict[str, str]:
    """The values of an option that is repeated as `NAME=VALUE`. One without a name has the empty name."""
    named: dict[str, str] = {}
    for text in values or ():
        name, _, value = ("", "", text) if "=" not in text or Path(text).exists() else text.partition("=")
        if name.casefold() in map(str.casefold, named):
            raise UsageError(f"{option} is given twice{f' for {name}' if name else ''}. Give it once.")
        named[name] = value
    return named
