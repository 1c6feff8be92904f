"""What each class of debt is worth and loses in the spread shock: Art. 104 and 176 to 180."""

from .law import interpolate


def classes(firm):
    """The value and the loss of each class, in the two groups that Art. 175 adds up."""
    law, x = firm.law, lambda key: firm(f"market.spread.{key}")
    other = {
        rank: f"securitisation_other_{rank}_rated" if law.amended else "securitisation_other_rated"
        for rank in ("senior", "non_senior")
    }
    bonds = [
        (x("governments.exempt.value"), 0),
        _banded(firm, "governments", "specific_spread_sovereign"),
        _banded(firm, "bonds", "bond_spread_rated", unrated=("bond_spread_unrated", None)),
        _banded(firm, "covered", "specific_spread_covered"),
        *(_insurer(firm, row) for row in firm.rows("market.spread.insurers")),
        *(_secured(firm, row) for row in firm.rows("market.spread.secured")),
        _simplified(firm),
    ]
    debt = {
        "bonds": _summed(bonds),
        "project": _banded(firm, "project_debt", "specific_spread_infrastructure"),
        "corporate": _banded(firm, "corporate_debt", "specific_spread_infrastructure_corporate"),
    }
    senior, junior = "securitisation_sts_senior", "securitisation_sts_non_senior"
    securitisations = {
        "senior_sts": _banded(firm, "senior_sts", senior, unrated=(f"{senior}_unrated", None)),
        "junior_sts": _banded(firm, "junior_sts", junior, unrated=(senior, 5)),
        "resecuritised": _sloped(firm, "resecuritised", "securitisation_resecuritisation"),
        "senior_other": _sloped(firm, "senior_other", other["senior"]),
        "junior_other": _sloped(firm, "junior_other", other["non_senior"]),
        "unrated_other": (x("unrated_other.value"), x("unrated_other.value")),
        "guaranteed": (x("guaranteed.value"), 0),
        "transitional": (x("transitional.value"), x("transitional.loss")),
    }
    return {"debt": debt, "securitisations": securitisations}


def band_stress(law, table, step, duration):
    duration = max(duration, law["bond spread minimum duration"])
    group = "5_6" if step in (5, 6) else step
    band = next(
        row
        for row in law.rows(table)
        if row.get("credit_quality_group") == group and row["lower"] < duration <= (row["upper"] or duration)
    )
    return min(band["intercept"] + band["slope"] * (duration - band["lower"]), 1)


def _summed(positions):
    return sum(value for value, _ in positions), sum(lost for _, lost in positions)


def _one_by_one(firm, name):
    return firm(f"market.spread.{name}.other.value"), firm(f"market.spread.{name}.other.loss")


def _steps(firm, name):
    rows = firm.names(f"market.spread.{name}")
    return {f"market.spread.{name}.{row}": int(row[-1]) for row in rows if row.startswith("step")}


def _banded(firm, name, table, unrated=None):
    """The band is found from the duration, and not from the row that holds it."""
    grades = {row: (table, step) for row, step in _steps(firm, name).items()}
    positions = [_one_by_one(firm, name)]
    for row, grade in {**grades, f"market.spread.{name}.unrated": unrated}.items():
        for band in firm.names(row):
            value = firm(f"{row}.{band}.value")
            positions.append((value, value * band_stress(firm.law, *grade, firm(f"{row}.{band}.duration"))))
    return _summed(positions)


def _sloped(firm, name, table):
    slopes, positions = firm.law.column(table, "slope"), [_one_by_one(firm, name)]
    for row, step in _steps(firm, name).items():
        value = firm(f"{row}.value")
        positions.append((value, value * min(slopes[step] * max(firm(f"{row}.duration"), 1), 1)))
    return _summed(positions)


def _insurer(firm, row):
    """Art. 180(4) to (8)."""
    law, value = firm.law, firm(f"{row}.value")
    stresses = {
        ratio: band_stress(law, "bond_spread_rated", step, firm(f"{row}.duration"))
        for ratio, step in law.column("insurer_spread_solvency_nodes", "credit_quality_group").items()
    }
    ratio = firm(f"{row}.solvency", law["financial issuer assumed solvency ratio"])
    return value, value * interpolate(stresses, ratio)


def _secured(firm, row):
    """Art. 176(5)."""
    value, collateral = firm(f"{row}.value"), firm(f"{row}.collateral")
    stress = band_stress(firm.law, "bond_spread_unrated", None, firm(f"{row}.duration"))
    if collateral >= value:
        stress /= 2
    elif value * (1 - stress) < collateral:
        stress = (stress + (value - collateral) / value) / 2
    return value, value * stress


def _simplified(firm):
    """Art. 104, which caps only the stress of unrated bonds."""
    law, positions = firm.law, []
    slopes = law.column("simplified_spread_slopes", "slope")
    for row, step in {**_steps(firm, "simplified"), "market.spread.simplified.unrated": None}.items():
        value, duration = firm(f"{row}.value"), max(firm(f"{row}.duration"), 1)
        unrated = min(law["simplified spread unrated slope"] * duration, 1)
        positions.append((value, value * (unrated if step is None else slopes[step] * duration)))
    return _summed(positions)
