import qis_workbook as qis


class Draft:
    """A return that is being filled in. Amounts go in, and come out, in euros."""

    def __init__(self, firm):
        self.firm = firm
        self.chance = firm.chance("qis5")
        self.inputs = {"study": "qis5", "general.discounting": "prescribed"} | firm.general("2009-12-31")
        self.deposits_bear_spread = False
        self.has_model = self.chance.happens(0.8 if firm.provisions > 5e8 else 0.3)
        """Whether it revalues its books under each scenario, or takes the simplifications."""

    def amounts(self, prefix, **euros):
        for name, amount in euros.items():
            self.inputs[f"{prefix}.{name.replace('__', '.')}"] = self.firm.reported(amount)

    def add(self, key, euros):
        """Add to an amount. Nothing is typed for nothing."""
        if reported := self.firm.reported(euros):
            self.inputs[key] = round(self.inputs.get(key, 0) + reported, self.firm.decimals)

    def put(self, prefix, **values):
        for name, value in values.items():
            self.inputs[f"{prefix}.{name}"] = round(value, 5) if isinstance(value, float) else value

    def euros(self, key):
        return self.inputs.get(key, 0) * self.firm.eur_rate * self.firm.unit

    def sum_of(self, start, end=""):
        return sum(self.euros(key) for key in self.inputs if key.startswith(start) and key.endswith(end))

    def results(self):
        completed = qis.read(self.inputs)
        return lambda key: (completed[key] or 0) * self.firm.eur_rate * self.firm.unit
