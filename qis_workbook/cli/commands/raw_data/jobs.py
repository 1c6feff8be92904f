"""What `qis curve` and the `qis derive` commands share: their options, and how they hand over a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from qis_workbook.actuarial import options as of
from qis_workbook.actuarial.kinds import Kind, Step
from qis_workbook.cli import options as opt
from qis_workbook.cli.console import deliver_all, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument, Option, Parameter, Together
from qis_workbook.cli.sources import load
from qis_workbook.errors import UsageError
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.options import Reading
from qis_workbook.reader.returns.key_lists import CLEAR
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.wording import columns, counted
from qis_workbook.writer.records import values_as_csv, values_as_json
from qis_workbook.writer.reports.workings import table_as

if TYPE_CHECKING:
    from qis_workbook.actuarial.tables.sources import TableSource

File = Annotated[Path, Argument(metavar="FILE", help="A table in a CSV file or a workbook.")]


@dataclass
class Job:
    edition: Edition | None
    base: Mapping[str, Value]
    conventions: Conventions
    sheet: str | None
    output_format: Format | None
    output: Path | None
    sources: list[Path] = field(default_factory=list)
    """The files that it reads, which no output may replace."""

    def step(self, kind: Kind, file: Path, given: Mapping[str, object]) -> Step:
        """`--sheet` is for the command's own table, not for its curves or its exchange rates."""

        def as_written(table: TableSource) -> TableSource:
            self.sources.append(Path(table.name))
            return replace(table, conventions=self.conventions)

        return kind.step({"file": str(file), "sheet": self.sheet}, given, _flag).with_tables(as_written)

    def deliver(self, text: str, notes: Sequence[str], *more: tuple[str | bytes, Path]) -> None:
        """Write every output, or none."""
        deliver_all([(text, self.output), *more], self.sources)
        for note in notes:
            tell(f"note: {note}")

    def hand_over(self, derived: Derivation, *more: tuple[str | bytes, Path]) -> None:
        """A study's inputs; or, without a study, the workings."""
        usual = Format.CSV if derived.study else Format.TEXT
        form = opt.chosen_format(self.output_format, self.output, usual)
        self.deliver(_derivation_as(form, derived), derived.notes, *more)
        if derived.study is None:
            tell("These are workings. Add --study to get the inputs of a return.")
        elif self.output is not None:
            count = sum(value is not None for value in derived.values())
            tell(f"Wrote {self.output}: {counted(count, 'input')} of {derived.study}.")


def _derivation_as(form: Format, derived: Derivation) -> str:
    if derived.study is None:
        return table_as(form, derived.workings)
    values = {**derived.stated, **derived}
    if form is Format.JSON:
        return values_as_json(derived.study, values)
    if form is Format.CSV:
        return values_as_csv(derived.study, {key: CLEAR if v is None else v for key, v in values.items()})
    pairs = (
        (key, f"{value:,.10g}" if isinstance(value, float) else str(value))
        for key, value in values.items()
        if value is not None
    )
    return f"{table_as(form, derived.workings)}\n{columns(pairs, right=[1])}"


def _job(
    study: Annotated[
        str | None,
        Option("--study", metavar="STUDY", help="Its name or .py file.", panel=of.FOR_RETURN),
    ] = None,
    base: Annotated[
        Path | None,
        Option(
            metavar="RETURN",
            help="The return to fill: it gives the study, unit, currency, date and risk groups.",
            panel=of.FOR_RETURN,
        ),
    ] = None,
    parameters: opt.ParametersOption = None,
    output_format: opt.FormatOption = None,
    output: opt.OutputOption = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet that holds the table.", panel="Reading")
    ] = None,
    decimal: opt.DecimalOption = None,
    date_order: opt.DateOrderOption = None,
    encoding: opt.EncodingOption = None,
) -> Job:
    reading = Reading(study, parameters)  # how the table is written says nothing of the base return
    job = Job(None, {}, opt.conventions(decimal, date_order, encoding), sheet, output_format, output)
    if base is not None:
        filing = load([base], reading)
        return replace(job, edition=filing.edition, base=filing.given, sources=list(filing.paths))
    if study is None and parameters is not None:
        raise UsageError("--parameters are a study's. Choose one with --study.")
    return replace(job, edition=load_edition(study, parameters) if study else None, sources=reading.paths)


JobOptions = Annotated[Job, Together(_job)]


def options_of(kind: Kind) -> Together:
    """They are only collected here. Each checks itself, as it does in a recipe."""
    described = kind.options.described()

    def given(**typed: Any) -> dict[str, object]:
        return {
            name: _by_name(v, name) if isinstance(v, list) and described[name].type is not of.TABLES else v
            for name, v in typed.items()
        }

    return Together(given, list(map(_parameter, described, described.values())))


def _parameter(name: str, option: of.Option) -> Parameter:
    if name == "details":
        return Parameter(name, str, Argument(metavar="[DETAILS]", help=option.help), None)
    is_repeated = option.type is of.TABLES or option.type.metavar.startswith("[")
    kind = bool if option.type is of.FLAG else list[str] if is_repeated else str
    about = Option(metavar=option.type.metavar, help=option.help, panel=option.panel)
    return Parameter(name, kind, about, None if option.default == () else option.default)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _by_name(values: list[str], option: str) -> dict[str, str]:
    """The values of an option that is repeated as `NAME=VALUE`. One without a name has the empty name."""
    named: dict[str, str] = {}
    for text in values:
        name, _, value = ("", "", text) if "=" not in text or Path(text).exists() else text.partition("=")
        if name.casefold() in map(str.casefold, named):
            raise UsageError(f"{_flag(option)} is given twice{f' for {name}' if name else ''}. Give it once.")
        named[name] = value
    return named
