"""Compiles extracts of EIOPA's data point model into a file of `qis_workbook/filing/taxonomies`.

    python -m tools.compile_taxonomy FOLDER --release DATE --applies-from DATE --changed DATE

The folder is named after the version, and holds tables, cells, keys, choices, names and rules as .csv.gz.
"""

import argparse
import csv
import gzip
import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qis_workbook.filing.taxonomy import FOLDER, MODULES, PUBLIC, SUFFIX, TYPES
from tools.compile_rules import compile_rule

Row = dict[str, str]

NOTICE = (
    "Copyright EIOPA. Derived from EIOPA's Solvency II data point model and validations {version}, and "
    "modified on {changed}: see NOTICE.md and LICENCE.txt. It is not the official taxonomy."
)


def compile_taxonomy(folder: Path, release: str, applies_from: str, changed: str) -> bytes:
    heading = {
        "version": folder.name,
        "release": release,
        "applies_from": applies_from,
        "notice": NOTICE.format(version=folder.name, changed=changed),
    }
    cells, keys = (_grouped(_read(folder, name), "table") for name in ("cells", "keys"))
    tables = {
        row["table"]: _table(row, cells[row["table"]], keys[row["table"]])
        for row in _read(folder, "tables")
        if _modules(row["modules"])
    }
    used = {row["choices"] for code in tables for row in cells[code] + keys[code]}
    model = {
        "tables": tables,
        "choices": {
            name: {row["member"]: row["label"] for row in rows}
            for name, rows in _grouped(_read(folder, "choices"), "choices").items()
            if name in used
        },
        "defaults": {_local(row["name"]): row["default"] for row in _read(folder, "names") if row["default"]},
    }
    rules = list(filter(None, (compile_rule(row, tables) for row in _read(folder, "rules"))))
    lines = (json.dumps(part, ensure_ascii=False, separators=(",", ":")) for part in (heading, model, rules))
    return gzip.compress("\n".join(lines).encode(), mtime=0)


def _table(table: Row, cells: list[Row], keys: list[Row]) -> dict[str, Any]:
    pairs: dict[str, int] = {}
    stored = []
    for cell in cells:
        metric = _local(cell["metric"])
        assert TYPES[metric[0]] == cell["type"], cell
        numbers = [pairs.setdefault(pair, len(pairs)) for pair in sorted(cell["dimensions"].split())]
        stored.append([cell["row"], cell["column"], metric, numbers, cell["choices"]])
    return {
        "template": table["filing_indicator"],
        "variant": table["template"],
        "template_label": table["template_label"],
        "label": table["table_label"],
        "modules": _modules(table["modules"]),
        "keys": [_key(key) for key in sorted(keys, key=lambda key: (key["axis"] != "Z", key["code"]))],
        "rows": _axis(cells, "row"),
        "columns": _axis(cells, "column"),
        "pairs": [_local(pair).split("=") for pair in pairs],
        "cells": stored,
    }


def _key(key: Row) -> list[str | bool]:
    names = _local(key["dimension"]), _local(key["typed_element"])
    return [
        key["code"],
        key["axis"],
        key["label"],
        *names,
        key["choices"],
        key["default"],
        key["optional"] == "yes",
    ]


def _axis(cells: list[Row], axis: str) -> dict[str, list[str]]:
    """In the order of the codes, except that what was added later stands with the rest under its heading."""
    labels = {cell[axis]: cell[f"{axis}_label"].split(" > ") for cell in cells if cell[axis]}
    first: dict[tuple[str, ...], tuple[int, str]] = {}
    order = {}
    for code in sorted(labels, key=lambda code: (len(code), code)):
        path, place = tuple(labels[code]), (len(code), code)
        order[code] = [*(first.setdefault(path[:n], place) for n in range(1, len(path))), place]
        first.setdefault(path, place)
    return {code: labels[code] for code in sorted(labels, key=order.__getitem__)}


def _modules(text: str) -> list[str]:
    return [name for name in (*MODULES, PUBLIC) if name in text.split()]


def _local(name: str) -> str:
    return name.partition(":")[2]


def _read(folder: Path, name: str) -> list[Row]:
    with gzip.open(folder / f"{name}.csv.gz", "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _grouped(rows: Iterable[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--release", required=True, help="the date in the entry points")
    parser.add_argument("--applies-from", required=True, help="the first reporting date")
    parser.add_argument("--changed", required=True, help="today, for the notice of change")
    given = parser.parse_args()
    csv.field_size_limit(1 << 24)  # some rules list hundreds of cells
    data = compile_taxonomy(given.folder, given.release, given.applies_from, given.changed)
    (FOLDER / f"{given.folder.name}{SUFFIX}").write_bytes(data)


if __name__ == "__main__":
    main()
