"""A study with what gives firms away: gross and net, floors, and a change of law that touches few."""

import io
import json
from functools import partial
from pathlib import Path

import qis_workbook as qis
from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    Role,
    StudyBuilder,
    general_information,
    held_within,
    maximum,
    ratio,
)
from qis_workbook.model.succession import Step, Succession
from tests.supervisor.markets import identity
from tests.support.returns import GENERAL

CHANGES = ("Harsher markets", "Crypto-assets", "Lighter life risk", "Lower margin")


def define(changes=0):
    study = StudyBuilder(f"cover{changes}", f"Cover after {changes} changes")
    general_information(study, study.sheet("General"))
    p = study.parameters(Path(__file__).with_name("cover.toml"), study.sheet("Parameters"))
    table = study.sheet("Cover").table("x", "Cover")
    assets, shares, crypto, lives, gross, ceded, linear, funds = (
        table.input(name, name, AMOUNT)
        for name in ("assets", "shares", "crypto", "lives", "gross", "ceded", "linear", "funds")
    )
    market = table.derived(
        "market", "Market", assets + shares * (0.5 if changes else 0) + crypto * int(changes > 1)
    )
    listed, strategic = (table.input(name, name, AMOUNT) for name in ("listed", "strategic"))
    shock = 0.39 + held_within(table.input("adjustment", "Symmetric adjustment", RATIO), -0.1, 0.1)
    equities = table.derived("equities", "Equities", listed + strategic)
    charge = table.derived("charge", "Charge", maximum(0, shock * listed + p["mcr.share"] * strategic))
    table.derived("left", "Equities after the shock", equities - charge)
    life = table.derived("life", "Life", lives * (0.9 if changes > 2 else 1))
    scr = table.derived("scr", "SCR", market + life)
    net = table.derived("net", "Net", gross - ceded)
    mcr = table.derived("mcr", "MCR", maximum(p["mcr.floor"], p["mcr.share"] * scr, linear))
    capital = table.derived("capital", "Own funds", funds + gross * (0.01 if changes > 3 else 0))
    for cell, role in ((market, Role.MODULE), (life, Role.MODULE), (scr, Role.TOTAL)):
        study.headline(cell, cell.short_label, role)
    for cell in (mcr, capital, gross, net):
        study.headline(cell, cell.short_label)
    covered = table.derived("ratio", "Ratio", ratio(capital, scr), RATIO)
    study.headline_ratio(covered, "Ratio", of=capital, to=scr, coverage=True)
    steps = tuple(Step(label, "", partial(define, number)) for number, label in enumerate(CHANGES, 1))
    study.succeed("cover0", Succession(steps=steps, outdated={"x.linear": "the linear MCR"}))
    return study.build()


OLD, NEW = (qis.study(define(changes)) for changes in (0, len(CHANGES)))


def uploads(firms):
    """Each firm is its inputs in millions of euros, and perhaps a country and an adjustment."""
    for number, firm in enumerate(firms):
        inputs = {f"x.{name}": 1e6 * value for name, value in firm.items() if name != "country"}
        inputs["x.adjustment"] = firm.get("adjustment")
        stream = io.BytesIO(
            json.dumps(GENERAL | identity(number, firm.get("country", "DE")) | inputs).encode()
        )
        stream.name = f"secret{number}.json"
        yield stream
