"""The sheets of part III, in the order of their tabs."""

from dataclasses import dataclass

from qis_workbook.authoring import Sheet, StudyBuilder, total
from qis_workbook.studies.solvency2.context import Context


@dataclass(frozen=True)
class Sheets:
    market: Sheet
    interest: Sheet
    bonds: Sheet
    other_spread: Sheet
    concentration: Sheet
    currencies: Sheet
    revaluations: Sheet
    simplifications: Sheet
    default: Sheet
    default_workings: Sheet
    parameters: Sheet


def add_sheets(study: StudyBuilder, context: Context) -> Sheets:
    sheets = Sheets(
        study.sheet("III.1 Market risk", ref="S.26.01"),
        study.sheet("III.2 Interest rates", "III.2 Interest rate risk", ref="Art. 165-167"),
        study.sheet("III.3 Bonds and loans", "III.3 Spread risk on bonds and loans", ref="Art. 176, 180"),
        study.sheet(
            "III.4 Other spread risk",
            "III.4 Spread risk on securitisations, infrastructure debt and credit derivatives",
            ref="Art. 178-180",
        ),
        study.sheet("III.5 Concentration", "III.5 Market risk concentrations", ref="Art. 182-187"),
        study.sheet("III.6 Currencies", "III.6 Currency risk", ref="Art. 188"),
        study.sheet(
            "III.7 Revaluations", "III.7 Liabilities and hedges under the market shocks", ref="Art. 83"
        ),
        study.sheet("III.8 Market simplifications", ref="S.26.07"),
        study.sheet("III.9 Counterparty default", "III.9 Counterparty default risk", ref="S.26.02"),
        study.sheet("III.10 Default workings", "III.10 The variance of type 1 losses", ref="Art. 199-201"),
        study.sheet("III.11 Parameters", "III.11 Parameters of market and counterparty default risk"),
    )
    balance = context.balance
    sheets.bonds.applies_when(total(balance[name] for name in ("bonds", "funds", "deposits", "loans")) > 0)
    rarer = ("asset_backed", "structured_notes", "derivatives", "derivative_liabilities", "other_loans")
    sheets.other_spread.applies_when(total(balance[name] for name in rarer) > 0)
    sheets.revaluations.applies_when(
        context.has("life", "linked", "health_slt")
        | (balance["derivatives"] + balance["derivative_liabilities"] > 0)
    )
    return sheets
