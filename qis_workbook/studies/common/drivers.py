"""The steps from one year's return to the next. The studies with an SCR name their inputs alike."""

from qis_workbook.authoring import Driver


def drivers(basis: str, paid_in: str = "") -> list[Driver]:
    """`basis` is the study's own column of the balance sheet, and `paid_in` the subscribed capital."""
    return [
        Driver(
            "Curve",
            "term_structure.* curve.* market.interest.extrapolation.* market.interest.*.rate "
            "mcr.interest.*.rate",
            "the risk-free rates. Assets keep their old market values until the next step",
        ),
        Driver(
            "Assets",
            "balance.* participations.* market.* credit.* default.* mcr.market.* mcr.interest.*",
            "investments, cash and receivables, less debts. They move with markets, and with all that was "
            "received and paid out, dividends included",
        ),
        Driver(
            "Provisions",
            "provisions.* balance.*.provisions* balance.*.linked_* balance.*.future_appropriations "
            "risk_margin.* life.* health.slt.* simplified.* simplifications.* nonlife.*.claims* "
            "market.interest.*liabilities* mcr.interest.liabilities.* market.currency.*.liabilities "
            "market.currency.*.provisions operational.*.provisions scr.discretionary_benefits scr.k_factor "
            "health.*.claims adjustment.benefits solvency1.* mcr.*",
            "best estimates, the risk margin and the life risks, with the assets held for linked policies",
        ),
        Driver(
            "Volumes",
            "nonlife.* health.* operational.* country.* mcr.nonlife.*.premiums",
            "premiums, expenses and the sums insured against catastrophes",
        ),
        Driver(
            "Reinsurance",
            "balance.*.reinsur* balance.*.recoverables.* recoverables.* provisions.ceded.* net_gross.* "
            "default.type1.reinsurance.* default.type1.pledged.* default.type1.simplified.* "
            "default.reinsurance.* default.mitigation.* nonlife.cat.programme.* nonlife.*.has_cover "
            "health.*.has_cover *.adverse_development.* nonlife.cat.*.reinstatement* "
            "health.cat.*.reinstatement",
            "the share that is ceded, the programmes and the reinsurers. Until here, the old share applies "
            "to the new business",
            shares={
                "*_ceded": "*",
                "*.ceded": "*.best_estimate",
                "*.recoverable": "*.best_estimate",
                "provisions.ceded.*": "provisions.nonlife.*",
                "*.net": "*.gross",
                "balance.*.reinsurance": "balance.*.provisions",
                "balance.*.recoverables.*": "balance.*.provisions.*",
                **{f"*.earned_{year}": f"*.gross_earned_{year}" for year in ("last", "next")},
                **{f"*.{scenario}.recoveries": "*.gross" for scenario in "ab"},
                **{f"*.{name}": "*.gross" for name in ("mitigation", "recoveries")},
            },
        ),
        Driver(
            "Capital",
            "capital.* ring_fenced.* balance.*.capital balance.*.subordinated* balance.*.own_shares",
            "capital and subordinated debt, with the money raised or repaid, and foreseeable dividends",
            paid_in=paid_in,
            paid_into=f"balance.{basis}.other_assets",
        ),
        Driver(
            "Tax and other items",
            "* balance.*.deferred_tax* balance.taxes.*",
            "deferred taxes and what they absorb, add-ons, and whatever is left",
        ),
    ]
