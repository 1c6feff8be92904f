"""`python -m fuzz [TARGET...] [--inputs N]`: a million inputs in all, unless told otherwise.

A crash, a broken promise or a slow input stops its target, and is saved in `build/fuzz/`.
`python -m fuzz TARGET --replay FILE` runs it again.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from zlib import crc32

FOLDER = Path(__file__).parents[1] / "build" / "fuzz"
# In hundredths of all inputs. The cheap parsers get most.
SHARES = {
    "numbers": 25,
    "dates": 25,
    "formulas": 15,
    "formats": 10,
    "csv": 8,
    "json": 4,
    "table": 1,
    "xlsx": 2,
    "xlsb": 2,
    "ods": 2,
    "marking": 1,
    "xbrl": 3,
}
MOST_CPU_SECONDS = 2
MOST_MEGABYTES = 2048
_STRETCHED_BYTES, _STRETCH_ONE_IN = 30_000, 300


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(SHARES))
    parser.add_argument("--inputs", type=int, default=1_000_000)
    parser.add_argument("--replay", type=Path, metavar="FILE")
    options = parser.parse_args()
    names = options.targets or list(SHARES)
    if unknown := set(names) - set(SHARES):
        parser.error(f"there is no target {', '.join(unknown)}")
    if len(names) == 1:
        fuzz(names[0], options.inputs, options.replay)
    else:
        whole = sum(SHARES[name] for name in names)
        results = [run_apart(name, options.inputs * SHARES[name] // whole) for name in names]
        sys.exit(0 if all(results) else 1)


def run_apart(name: str, inputs: int) -> bool:
    """libFuzzer ends the process in which it runs."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    log, before = FOLDER / f"{name}.log", os.times()
    with log.open("w") as stream:
        command = [sys.executable, "-m", "fuzz", name, "--inputs", str(inputs)]
        is_sound = subprocess.run(command, stdout=stream, stderr=stream, check=False).returncode == 0
    seconds = os.times().children_user - before.children_user
    print(
        f"{name:9}{inputs:>9,} inputs {seconds:5.0f} s  {'sound' if is_sound else f'FAILED: see {log}'}",
        flush=True,
    )
    return is_sound


def fuzz(name: str, inputs: int, replay: Path | None) -> None:
    import atheris

    with atheris.instrument_imports(include=["qis_workbook"]):
        from fuzz import seeds, targets

    def test(data: bytes) -> None:
        started = time.process_time()  # the clock on the wall would blame a busy machine on the input
        getattr(targets, name)(stretched(data))
        if (seconds := time.process_time() - started) > MOST_CPU_SECONDS:
            raise TimeoutError(f"{len(data):,} bytes took {seconds:.1f} s")

    corpus, samples = FOLDER / name, getattr(seeds, name)()
    corpus.mkdir(parents=True, exist_ok=True)
    for number, sample in enumerate(samples):
        (corpus / f"seed-{number}").write_bytes(sample)
        getattr(targets, name)(sample)  # what is imported on first use is not an input's time
    caps = [f"-max_len={2 * max(map(len, samples)) + 40}", "-timeout=120", f"-rss_limit_mb={MOST_MEGABYTES}"]
    work = [str(replay)] if replay else [f"-atheris_runs={inputs}", str(corpus)]
    atheris.Setup([sys.argv[0], *caps, f"-artifact_prefix={corpus}-", *work], test)
    atheris.Fuzz()


def stretched(data: bytes) -> bytes:
    """Now and then with a piece repeated, since time that grows as the square hides in a short input."""
    draw, remainder = divmod(crc32(data), _STRETCH_ONE_IN)
    if remainder or not data:
        return data
    start, length = draw % len(data), (1, 1, 2, 3, 8, 30)[draw // len(data) % 6]
    return data[:start] + data[start : start + length] * (_STRETCHED_BYTES // length) + data[start:]


if __name__ == "__main__":
    main()
