"""Our findings beside Arelle's. `make judge` runs both modules of both versions, which takes a while."""

import random
import sys
import tempfile
from pathlib import Path

from qis_workbook.filing.checking import examine
from qis_workbook.filing.taxonomy import MODULES, taxonomies
from tests.support.arelle import judge
from tests.support.filings import as_xbrl, at_random, from_xbrl


def damaged(content, seed):
    """A few numbers are moved, by about their rounding or by far more, and a few are left out."""
    facts, chance = from_xbrl(content), random.Random(seed)
    numbers = [
        (series, at) for metric, series in facts.series.items() if metric[0] in "mp" for at in series.values
    ]
    for series, context in chance.sample(numbers, len(numbers) // 20):
        if step := chance.choice((0, 0, 0.6, 1.1, -2.6, 1000)):
            series.values[context] += step
        else:
            del series.values[context]
    return as_xbrl(facts)


def compare(instances, folder, templates=None):
    """The rules that both ran, and how often each fails for us and for Arelle, where that differs."""
    paths = [Path(folder) / f"{number}.xbrl" for number in range(len(instances))]
    for path, content in zip(paths, instances, strict=True):
        path.write_bytes(content)
    filings = list(map(from_xbrl, instances))
    both, failing, differences = set(), set(), {}
    for number, (facts, judged) in enumerate(
        zip(filings, judge(paths, filings[0].module, templates), strict=True)
    ):
        checked = examine(facts, whole=True)
        assert [error for error in judged.errors if not error.startswith("message:")] == []
        both |= judged.evaluated & checked.evaluated.keys()
        failing |= judged.failed.keys()
        severities = {finding.rule: finding.severity for finding in checked.findings}
        for rule in judged.loaded:
            ours = checked.evaluated.get(rule, 0), severities.get(rule)
            if ours != (theirs := (judged.failures[rule], judged.failed.get(rule))):
                differences[number, rule] = ours, theirs
    return both, failing, differences


def main(filings):
    """Further filings to compare on, as they are and damaged, may be named."""
    agree, given = True, [Path(name).read_bytes() for name in filings]
    for version in taxonomies():
        for name in reversed(MODULES):
            ordinary = [code for code in taxonomies()[version].modules[name].templates if code[1] == "."]
            instances = [
                as_xbrl(at_random(name, version, seed, ordinary)) for seed in range(1 if name == "ars" else 4)
            ]
            own = [content for content in given if str(from_xbrl(content).module) == f"{name} {version}"]
            instances += [*own, *(damaged(content, seed) for seed, content in enumerate(own))]
            with tempfile.TemporaryDirectory() as folder:
                both, failing, differences = compare(instances, folder)
            print(
                f"{name} {version}: {len(instances)} filings, {len(both):,} rules run by both, "
                f"{len(failing):,} of them failing, {len(differences)} differences {differences or ''}",
                flush=True,
            )
            agree = agree and not differences
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
