"""Derives from a small list of assets, and fills a return with the result."""

from functools import cache

import pandas as pd

import qis_workbook as qis
from qis_workbook.actuarial import derive_assets
from tests.actuarial.tables import table
from tests.studies.solvency2.investments.laws import NOW

GENERAL = {"general.currency": "EUR", "general.unit": 1, "general.date": "2026-12-31"}


@cache
def _blank(study):
    return qis.read({"study": study} | GENERAL)


def derived(assets, study=NOW, typed=None, **options):
    """The derivation, and the return with it."""
    base = _blank(study).update(typed) if typed else _blank(study)
    assets = assets if isinstance(assets, pd.DataFrame) else table(assets)
    found = derive_assets(assets, base=base, **options)
    return found, base.update(found)


def given(found, prefix):
    return {
        key.removeprefix(f"{prefix}."): value
        for key, value in found.items()
        if key.startswith(f"{prefix}.") and value is not None
    }


def says(found, words):
    return any(words in note for note in found.notes)
