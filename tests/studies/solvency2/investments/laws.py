"""The two studies, each with its context in the `solvency2` package, which serves only as an oracle."""

import pytest
from solvency2 import Context

from tests.support.returns import small

NOW, NEW = "solvency2-2026", "solvency2-2027"
both_laws = pytest.mark.parametrize("study", [NOW, NEW])
QUALIFIED = {"qualification_reference": "test"}


def oracle(study, currency="EUR"):
    if study == NOW:
        return Context("2026-12-31", "2026-12-31", currency, "EU-S2-DOCUMENTS-2024-2025-v0.1")
    return Context("2027-12-31", "2027-12-31", currency, "EU-S2-DOCUMENTS-2027-v0.1")


def under(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def curve(rates):
    return {f"term_structure.first.y{years}": rate for years, rate in enumerate(rates, 1)}


def results(study, *parts):
    return small(study, {key: value for part in parts for key, value in part.items()})


def close(value):
    return pytest.approx(getattr(value, "value", value), rel=1e-9, abs=1e-7)
