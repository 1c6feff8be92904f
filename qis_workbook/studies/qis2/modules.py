"""II.4 to II.10: the six risk modules."""

from dataclasses import dataclass

from qis_workbook.authoring import Cell, Matrix, Parameters
from qis_workbook.studies.qis2.context import Context, Module
from qis_workbook.studies.qis2.credit import CreditRisk, credit_risk
from qis_workbook.studies.qis2.health import HealthRisk, health_risk
from qis_workbook.studies.qis2.life import LifeRisk, life_risk
from qis_workbook.studies.qis2.market import MarketRisk, market_risk
from qis_workbook.studies.qis2.nonlife import NonLifeRisk, nonlife_risk
from qis_workbook.studies.qis2.nonlife_lines import Lines
from qis_workbook.studies.qis2.operational import OperationalRisk, operational_risk

MODULES = {
    "market": "Market risk",
    "credit": "Credit risk",
    "life": "Life underwriting risk",
    "health": "Health underwriting risk",
    "nonlife": "Non-life underwriting risk",
    "operational": "Operational risk",
}


@dataclass(frozen=True)
class Modules:
    market: MarketRisk
    credit: CreditRisk
    life: LifeRisk
    health: HealthRisk
    nonlife: NonLifeRisk
    operational: OperationalRisk

    @property
    def by_name(self) -> dict[str, Module]:
        return dict(vars(self))

    @property
    def alternatives(self) -> dict[str, Cell]:
        """Health and operational risk have one method only."""
        return {
            "market": self.market.alternative,
            "credit": self.credit.alternative,
            "life": self.life.alternative,
            "nonlife": self.nonlife.alternative,
        }


def risk_modules(qis2: Context, lines: Lines) -> Modules:
    return Modules(
        market_risk(qis2),
        credit_risk(qis2),
        life_risk(qis2),
        health_risk(qis2),
        nonlife_risk(qis2, lines),
        operational_risk(qis2),
    )


def default_correlations(p: Parameters) -> Matrix:
    """Headed by each module's first word, which fits a column."""
    return p.matrix("scr.default_correlation", {name: label.split()[0] for name, label in MODULES.items()})
