"""The figures of docs/validation.md: `python -m benchmarks.slips [STUDY...]`, by default for every study."""

import importlib
import sys
from collections.abc import Iterable
from functools import partial

import qis_workbook as qis
from qis_workbook.api.returns import filing_of
from qis_workbook.pipeline.catalogue import BUILT_IN
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.pipeline.sweep import sweep

# No limit was tuned on these seeds.
SEEDS = range(50_000, 50_200)
FIRMS_SWEPT = 20
# These warnings state a fact, and doubt no figure: an optional one is left out, or a subsidiary is short.
NOT_ALARMS = ("input.stand-in", "group.deficit")


def sound_returns(study: str) -> list[qis.Return]:
    name, _, year = study.partition("-")
    folder = name if year.isdecimal() else study.replace("-", "_")
    generate = importlib.import_module(f"tests.studies.{folder}.firms").sound_return
    return list(map(partial(generate, year=int(year)) if year.isdecimal() else generate, SEEDS))


def found(returns: Iterable[qis.Return]) -> str:
    slips = [slip for each in returns for slip in sweep(filing_of(each).calculation, fold=False).material]
    return share(sum(slip.is_found for slip in slips), len(slips))


def alarms(returns: list[qis.Return]) -> str:
    warned = (
        any(f.severity != "note" and f.rule not in NOT_ALARMS for f in each.validate()) for each in returns
    )
    return share(sum(warned), len(returns))


def share(part: int, whole: int) -> str:
    return f"{part / whole:.1%} of {whole:,}"


def main(studies: list[str]) -> None:
    print("| Study | Slips found in its samples | In generated firms | Sound firms warned |")
    print("| --- | --- | --- | --- |")
    for study in studies or BUILT_IN:
        samples, firms = map(qis.read, samples_of(study).values()), sound_returns(study)
        print(
            f"| `{study}` | {found(samples)} | {found(firms[:FIRMS_SWEPT])} | {alarms(firms)} |", flush=True
        )


if __name__ == "__main__":
    main(sys.argv[1:])
