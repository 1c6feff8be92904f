"""A return under one law: its inputs, and the figures worked out so far."""

from typing import NamedTuple

HEALTH_LINES = ("medical", "income", "workers", "np_health")  # Annex XIV
NONLIFE_LINES = (  # Annex II
    *("motor_liability", "motor_other", "marine", "fire", "liability", "credit", "legal", "assistance"),
    *("miscellaneous", "np_casualty", "np_marine", "np_property"),
)
LINES = (*HEALTH_LINES[:3], *NONLIFE_LINES, "np_health")  # Annex XIX
REGIONS = (  # Annex III
    *("northern_europe", "western_europe", "eastern_europe", "southern_europe", "central_asia"),
    *("eastern_asia", "southern_asia", "oceania", "northern_africa", "southern_africa", "northern_america"),
    *("central_america", "eastern_south_america", "other_south_america", "north_east_us", "south_east_us"),
    *("mid_west_us", "western_us"),
)


class Charge(NamedTuple):
    """Before and after cuts in future discretionary benefits."""

    gross: float
    net: float


def loss(gross, net=None):
    """Art. 83(5): a gain counts as no change."""
    return Charge(max(gross, 0), max(gross if net is None else net, 0))


def added(charges):
    charges = list(charges)
    return Charge(sum(charge.gross for charge in charges), sum(charge.net for charge in charges))


def worst(*scenarios):
    """Art. 142(7), 165(2), 179(4), 188(7): the net charge picks. A tie goes to the gross, then the first."""
    return max(scenarios, key=lambda charge: (charge.net, charge.gross))


def concentration_index(volumes):
    """Annex III."""
    total = sum(volumes)
    return sum(volume**2 for volume in volumes) / total**2 if total else 1


class Firm:
    def __init__(self, inputs, law):
        self.inputs, self.law = inputs, law
        self.figures = {}
        self.read = set()
        self.reached = set()
        self._below = {}
        for key in inputs:
            parts = key.split(".")
            for depth in range(1, len(parts)):
                self._below.setdefault(".".join(parts[:depth]), {})[parts[depth]] = None

    def __call__(self, key, blank=0):
        self.read.add(key)
        return self.inputs.get(key, blank)

    def has(self, key):
        return key in self.inputs

    def says(self, key):
        return self(key) == "yes"

    def names(self, prefix):
        """What follows the prefix in the keys that are filled."""
        return list(self._below.get(prefix, ()))

    def rows(self, prefix):
        return [f"{prefix}.{name}" for name in self.names(prefix) if name[0] == "r" and name[1:].isdigit()]

    def total(self, prefix, *columns):
        return sum(self(f"{prefix}.{name}.{column}") for name in self.names(prefix) for column in columns)

    def from_euros(self, amount):
        rate = 1 if self("general.currency") == "EUR" else self("general.eur_rate")
        return amount / rate / self("general.unit")

    def spot(self, year):
        return self(f"term_structure.first.y{year}")

    def put(self, key, figure):
        if isinstance(figure, Charge):
            self.figures |= {f"{key}.charge": figure.gross, f"{key}.net_charge": figure.net}
        else:
            self.figures[key] = figure
        return figure

    def aggregate(self, matrix, charges):
        sides = [{name: charge[side] for name, charge in charges.items()} for side in (0, 1)]
        return Charge(*(self.law.aggregate(matrix, side) for side in sides))

    def least(self, what, **amounts):
        """The least of the amounts. Notes which it was, so that a test can tell that each was reached."""
        return self._pick(min, what, amounts)

    def most(self, what, **amounts):
        return self._pick(max, what, amounts)

    def _pick(self, extreme, what, amounts):
        name = extreme(amounts, key=amounts.get)
        self.note(what, name, amounts)
        return amounts[name]

    def note(self, what, taken, among):
        self.reached |= {(what, name, name == taken) for name in among}
