"""The figures that De Nederlandsche Bank publishes for each insurer, under their template codes."""

import pandas as pd

from tests.support.environment import shared

_MODULES = ("market", "default", "life", "health", "nonlife")
_LINES = [f"R{10 * n:04}" for n in range(2, 18)]

SCR = {
    **{name: f"S.25.01.R00{n}0.C0040" for n, name in enumerate(_MODULES, 1)},
    **{f"net_{name}": f"S.25.01.R00{n}0.C0030" for n, name in enumerate(_MODULES, 1)},
    "diversification": "S.25.01.R0060.C0040",
    "intangible": "S.25.01.R0070.C0040",
    "bscr": "S.25.01.R0100.C0040",
    "net_bscr": "S.25.01.R0100.C0030",
    "adj_rff": "S.25.01.R0120.C0100",
    "operational": "S.25.01.R0130.C0100",
    "lac_tp": "S.25.01.R0140.C0100",
    "lac_dt": "S.25.01.R0150.C0100",
    "art4": "S.25.01.R0160.C0100",
    "add_on": "S.25.01.R0210.C0100",
    "scr": "S.25.01.R0220.C0100",
}
OWN_FUNDS = {
    "scr": "S.23.01.R0580.C0010",
    "mcr": "S.23.01.R0600.C0010",
    "t1_unrestricted": "S.23.01.R0500.C0020",
    "t1_restricted": "S.23.01.R0500.C0030",
    "t2": "S.23.01.R0500.C0040",
    "t3": "S.23.01.R0500.C0050",
    "t2_basic": "S.23.01.R0510.C0040",
    **{
        f"elig_scr_{n}": f"S.23.01.R0540.C00{c}0"
        for c, n in enumerate(("total", "t1u", "t1r", "t2", "t3"), 1)
    },
    **{f"elig_mcr_{n}": f"S.23.01.R0550.C00{c}0" for c, n in enumerate(("total", "t1u", "t1r", "t2"), 1)},
}
CORRIDOR = {
    "linear": "S.28.01.R0300.C0070",
    "scr": "S.28.01.R0310.C0070",
    "cap": "S.28.01.R0320.C0070",
    "floor": "S.28.01.R0330.C0070",
    "combined": "S.28.01.R0340.C0070",
    "absolute_floor": "S.28.01.R0350.C0070",
    "mcr": "S.28.01.R0400.C0070",
}
VOLUMES = {
    **{f"tp_{row}": f"S.28.01.{row}.C0020" for row in _LINES},
    **{f"premium_{row}": f"S.28.01.{row}.C0030" for row in _LINES},
    **{f"tp_R02{n}0": f"S.28.01.R02{n}0.C0050" for n in range(1, 5)},
    "car_R0250": "S.28.01.R0250.C0060",
}
LINEAR = {"mcr_nl": "S.28.01.R0010.C0010", "mcr_l": "S.28.01.R0200.C0040"}
WRONG_FLOOR = 5
"""This row's floor is 38,506,779, and 25% of its SCR 38,947,116. The cap binds, so its MCR is right."""


def dnb(name):
    return pd.read_csv(shared(f"data/dnb_{name}.csv"))
