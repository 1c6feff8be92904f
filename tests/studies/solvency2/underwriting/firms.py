"""The underwriting sheets of a sound fictional insurer, and the business that they rest on."""

from qis_workbook.studies.solvency2.catastrophe.perils import PERILS
from qis_workbook.studies.solvency2.lines import HEALTH_LINES
from tests.studies.solvency2.underwriting.oracle import cells

_LIFE_LINES = {"term": "other", "annuities": "other", "disability": "other"}
_BENEFITS = {"death": 4e4, "permanent": 9e4, "temporary": 1.5e4, "medical": 3e3}


def business_inputs(firm):
    euros = {}
    for name, line in firm.lines.items():
        kept, prefix = 1 - line.ceded, f"{'health' if name in HEALTH_LINES else 'nonlife'}.{name}"
        for when, gross in (("last", line.earned), ("next", line.earned * (1 + line.growth))):
            euros |= {f"{prefix}.gross_earned_{when}": gross, f"{prefix}.earned_{when}": gross * kept}
        euros[f"{prefix}.written_last"] = line.written * kept
        for part, gross in (("premium", line.premium_provision), ("claims", line.claims)):
            euros |= {
                f"provisions.line.{name}.{part}": gross,
                f"provisions.line.{name}.{part}_ceded": gross * line.ceded,
            }
    for name, book in firm.products.items():
        line = "health_with_profit" if name == "health" else _LIFE_LINES.get(name, name)
        figures = {"best_estimate": book.provisions, "ceded": book.provisions * book.ceded}
        figures["capital_at_risk"] = book.capital_at_risk * (1 - book.ceded)
        figures |= {"discretionary": book.discretionary} if book.discretionary else {}
        for column, amount in figures.items():
            key = f"provisions.life.{line}.{column}"
            euros[key] = euros.get(key, 0) + amount
    return {key: firm.reported(amount) for key, amount in euros.items()}


def underwriting_inputs(firm, year=2026):
    draft = _Draft(firm, year)
    draft.life("life", {name: book for name, book in firm.products.items() if name != "health"})
    draft.life("health.slt", {name: book for name, book in firm.products.items() if name == "health"})
    for name, line in firm.lines.items():
        draft.line(name, line)
    return draft.inputs


class _Draft:
    def __init__(self, firm, year):
        self.firm, self.cells, self.chance, self.inputs = firm, cells(year), firm.chance("underwriting"), {}

    def amounts(self, prefix, **euros):
        self.inputs |= {f"{prefix}.{name}": self.firm.reported(amount) for name, amount in euros.items()}

    def put(self, prefix, **values):
        self.inputs |= {f"{prefix}.{name}": value for name, value in values.items()}

    def per_person(self, prefix, **euros):
        self.put(prefix, **{name: each / self.firm.eur_rate / self.firm.unit for name, each in euros.items()})

    def life(self, prefix, books):
        if not books:
            return
        simplifies = prefix == "life" and self.firm.provisions < 5e8 and self.chance.happens(0.5)
        shocks = {}
        for name, book in books.items():
            for risk, rise in self._rises(name, book).items():
                shocks.setdefault(risk, []).append((book, rise))
        for risk, parts in shocks.items():
            row, book = f"{prefix}.{risk}", max((book for book, _ in parts), key=lambda book: book.booked)
            at_risk = sum(book.capital_at_risk * (1 - book.ceded) for book, _ in parts)
            if simplifies and risk in ("mortality", "cat"):
                self.amounts(row, capital_at_risk=at_risk)
                self.put(
                    row,
                    **({"rate": book.claim_rate, "duration": book.duration} if risk == "mortality" else {}),
                )
            elif simplifies and risk == "expense":
                self.amounts(row, amount=sum(book.expenses for book, _ in parts))
                self.put(row, years=book.duration, inflation=0.02)
            elif simplifies and risk == "longevity":
                self.amounts(row, best_estimate=book.provisions * (1 - book.ceded))
                self.put(row, rate=book.claim_rate, duration=book.duration)
            else:
                self._scenario(row, parts, sum(book.discretionary for book in books.values()))

    def _rises(self, name, book):
        rises = {"expense": book.expenses * book.duration * 0.16}
        if name == "annuities":
            return rises | {"longevity": book.provisions * self.chance.uniform(0.03, 0.1)}
        deaths = book.capital_at_risk * book.claim_rate * book.duration
        strain = book.surrender_strain
        rises |= {"lapse.mass": 0.4 * strain, "lapse.up": 0.4 * strain * book.lapse_rate * book.duration}
        rises["lapse.down"] = strain * self.chance.uniform(-0.2, 0.2)
        if name == "health":
            medical = book.written * book.duration * self.chance.uniform(0.02, 0.12)
            return rises | {"medical.up": medical, "medical.down": -0.7 * medical}
        rises["cat"] = 0.0015 * book.capital_at_risk
        return rises | (
            {"disability": 0.4 * deaths} if name == "disability" else {"mortality": 0.15 * deaths}
        )

    def _scenario(self, row, parts, bonuses):
        before, rise = sum(book.provisions for book, _ in parts), sum(rise for _, rise in parts)
        self.amounts(row, liabilities=before, shocked_liabilities=before + rise)
        if ceded := sum(book.provisions * book.ceded for book, _ in parts):
            self.amounts(
                row, assets=ceded, shocked_assets=ceded + sum(rise * book.ceded for book, rise in parts)
            )
        if bonuses:
            cuts = sum(
                min(book.discretionary, rise * self.chance.uniform(0, 0.9) * (1 - book.ceded))
                for book, rise in parts
            )
            self.amounts(row, net_shocked_liabilities=before + rise - cuts)

    def line(self, name, line):
        chance, premium = self.chance, line.earned * (1 + line.growth)
        if f"nonlife.{name}.has_cover" in self.cells:
            self.put(f"nonlife.{name}", has_cover="yes" if line.ceded else "no")
        if not premium:
            return
        cat, euros = "nonlife.cat", self.firm.eur_rate * self.firm.unit

        def reinsure(row, gross):
            """An excess of loss keeps what is retained to a part of the capital."""
            retained = min(gross * (1 - line.ceded), self.firm.capital * chance.between(0.01, 0.25))
            if retained < gross:
                self.amounts(row, mitigation=gross - retained)
                if f"{row}.reinstatement" in self.cells:
                    self.amounts(
                        row, reinstatement=min(retained, (gross - retained) * chance.uniform(0, 0.1))
                    )

        largest = min(premium * chance.between(0.3, 20), chance.between(5e7, 1e9))
        if name == "motor_liability":
            vehicles = round(premium / chance.between(80, 900)) + 1
            self.put(
                f"{cat}.motor", **{chance.choice(["high_limit_vehicles", "low_limit_vehicles"]): vehicles}
            )
            indexed = 1.35 if f"{cat}.motor.amended.loss" in self.cells else 1
            counted = (
                vehicles
                if f"{cat}.motor.high_limit_vehicles" in self.inputs
                else min(vehicles, 19e3 + vehicles / 20)
            )
            gross = indexed * max(6e6, 5e4 * counted**0.5)
            self.amounts(f"{cat}.motor.amended", **({"loss": gross} if indexed > 1 else {}))
            reinsure(f"{cat}.motor", gross)
        elif name == "fire":
            self.amounts(f"{cat}.fire", sum_insured=largest)
            reinsure(f"{cat}.fire", largest)
            self._natural(premium, line)
        elif name == "marine":
            self.amounts(f"{cat}.marine.vessel", hull=0.6 * largest, liability=0.4 * largest)
            reinsure(f"{cat}.marine.vessel", largest)
        elif name in ("liability", "np_casualty"):
            group, factor = ("other", 1) if name == "liability" else ("non_proportional", 2.1)
            self.amounts(
                f"{cat}.liability.{group}", premium=(part := premium * chance.uniform(0.2, 1)), limit=largest
            )
            reinsure(f"{cat}.liability.{group}", factor * part)
        elif name == "credit":
            for rank, exposure in (("first", 5 * largest), ("second", 3 * largest)):
                self.amounts(f"{cat}.credit.default.{rank}", exposure=exposure)
                reinsure(f"{cat}.credit.default.{rank}", exposure / 10)
            reinsure(f"{cat}.credit.recession", premium)
        elif name == "miscellaneous":
            self.amounts(f"{cat}.other.miscellaneous", premium=premium)
            reinsure(f"{cat}.other.total", 0.4 * premium)
        elif name == "np_property":
            self.amounts(f"{cat}.np_property", premium=premium)
            reinsure(f"{cat}.np_property", 2.5 * premium)
        elif name == "medical":
            persons = round(premium / chance.between(100, 3000)) + 1
            self.put("health.cat.mass_accident.de", medical_persons=persons, medical=persons * 3e3 / euros)
            self.put("health.cat.pandemic.de", persons=persons)
            self.per_person(
                "health.cat.pandemic.de", hospital=chance.around(4e3), doctor=chance.around(60), no_care=0
            )
        elif name == "income":
            persons = round(premium / chance.between(80, 1500)) + 1
            for outcome in ("death", "permanent", "temporary"):
                figures = {
                    f"{outcome}_persons": persons,
                    outcome: persons * chance.around(_BENEFITS[outcome]) / euros,
                }
                self.put("health.cat.mass_accident.de", **figures)
            self.put("health.cat.pandemic.total", persons=persons, exposure=persons * 9e4 / euros)
        elif name == "workers":
            self.put(
                "health.cat.concentration.de",
                persons=round(min(premium / 2e4, chance.between(200, 5000))) + 1,
            )
            self.per_person("health.cat.concentration.de", **_BENEFITS)

    def _natural(self, premium, line):
        chance, insured = self.chance, premium * self.chance.between(300, 1500)
        has_programme = chance.happens(0.5)
        for peril in chance.sample(PERILS[:4], chance.randint(1, 3)):
            region = chance.choice(["de", "fr", "at", "be"])
            row, factor = (
                f"{peril.key}.{region}",
                self.cells[f"catastrophe.{peril.name}.country_factor.{region}"],
            )
            loss = insured * factor.setting.value * chance.between(0.4, 2.5)
            self.amounts(row, exposure=insured, specified_loss=loss)
            retention = min(loss * chance.between(0.02, 0.4), self.firm.capital * 0.1)
            if has_programme:
                treaty = f"nonlife.cat.programme.{peril.name}"
                self.amounts(
                    treaty,
                    retention=retention,
                    limit=loss,
                    reinstatement_premium=loss * chance.between(0.01, 0.1),
                )
                self.put(treaty, reinstatements=1)
                continue
            events = {"a.": (0.7, 0.4), "b.": (1, 0.1)} if peril.has_scenarios else {"": (1,)}
            for scenario, shares in events.items():
                recovered = sum(max(0, share * loss - retention) for share in shares)
                self.amounts(
                    row,
                    **{
                        f"{scenario}recoveries": recovered,
                        f"{scenario}reinstatement_premiums": 0.04 * recovered,
                    },
                )
