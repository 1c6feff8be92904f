"""Our findings beside Arelle's. `make judge` runs both modules of both versions, which takes a while."""

import random
import sys
import tempfile
from pathlib import Path

from qis_workbook.filing.checking import examine
from qis_workbook.filing.taxonomy import MODULES, taxonomies
from tests.support.arelle import judge
from tests.support.filings import as_xbrl, at_random, from_xbrl
from tests.support.returns import sample, sample_closing

SAMPLE_RETURNS = ["solvency2_mutual", "solvency2_life", "solvency2_composite", "solvency2_2027_composite"]
MISBOUND = ("BV1862-",)
"""EIOPA asks for the sum over all countries. The rebuilt taxonomy tests each country on its own."""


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


def needing_a_part(module):
    """Sums to whose parts EIOPA gives no default, so that they ask nothing of a total that stands alone.

    The rebuilt taxonomy gives every part a default.
    """
    rules = (rule for rule in module.taxonomy.rules if "test" in rule)
    return {
        r["id"] for r in rules if any(v and v.get("many") and "fallback" not in v for v in r["variables"])
    }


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
        idle = needing_a_part(facts.module) - checked.evaluated.keys()
        for rule in (rule for rule in judged.loaded - idle if not rule.startswith(MISBOUND)):
            ours = checked.evaluated.get(rule, 0), severities.get(rule)
            if ours != (theirs := (judged.failures[rule], judged.failed.get(rule))):
                differences[number, rule] = ours, theirs
    return both, failing, differences


def samples(name, version):
    returns = [sample(each) for each in SAMPLE_RETURNS] + [sample_closing("closing")]
    filings = [each.filing(name).content("filing.xbrl") for each in returns]
    return [content for content in filings if from_xbrl(content).module.taxonomy.version == version]


def main():
    agree = True
    for version in taxonomies():
        for name in reversed(MODULES):
            ordinary = [code for code in taxonomies()[version].modules[name].templates if code[1] == "."]
            instances = samples(name, version)
            instances += [damaged(content, seed) for seed, content in enumerate(instances)]
            instances += [
                as_xbrl(at_random(name, version, seed, ordinary)) for seed in range(1 if name == "ars" else 4)
            ]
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
    sys.exit(main())
