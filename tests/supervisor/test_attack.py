"""A search for any linear combination of a report's numbers, and of public values, that is a firm's figure.

A fictional market is reported again and again, each time with its inputs shaken a little. Least squares
then finds the combination of all published amounts and a constant that best follows each firm's figure. If
any combination gives the figure, this one does, whatever its weights and however many terms it has.
"""

import random

import numpy as np
import pytest

from qis_workbook.supervisor import aggregate
from qis_workbook.supervisor.aggregates import statistics, waterfalls
from qis_workbook.supervisor.disclosure import spots
from qis_workbook.supervisor.disclosure.relations import Relations
from tests.supervisor.cover import NEW, OLD, uploads

SHAKE = 1e-4
SPARE_REPORTS = 4
INTERLEAVED = ["BE" if number in (0, 3, 4, 5, 9) else "DE" for number in range(10)]


def fictional_market(seed, *traits):
    chance, firms = random.Random(seed), []
    for number in range(10):
        size = (1 if "small" in traits and number else 20) * (1 + number / 5) * chance.uniform(0.95, 1.05)
        usual = {"assets": 2, "shares": 1, "lives": 0.7, "gross": 30, "ceded": 8, "funds": 6, "linear": 0}
        firm = {name: size * share * chance.uniform(0.99, 1.01) for name, share in usual.items()}
        for trait, name in (("one cedant", "ceded"), ("one life insurer", "lives")):
            firm[name] *= trait not in traits or number == 3
        firm["linear"] = size * (1.2 if "one above the corridor" in traits and number == 6 else 0)
        firm["crypto"] = size * ("one holds crypto" in traits and number == 2)
        if "equities" in traits:
            firm["listed"] = size * chance.uniform(2, 4)
            firm["strategic"] = size * (
                number == 4 or ("many strategic" in traits and number not in (0, 3, 5, 9))
            )
            firm["adjustment"] = 0.05 if "one adjustment differs" in traits and number == 7 else 0.032
        firms.append(firm | {"country": INTERLEAVED[number]})
    return firms


def secrets_of(firms):
    """Worked out by hand from the inputs, in millions."""
    secrets = {}
    for number, firm in enumerate(firms):
        scr = firm["assets"] + firm["lives"]
        mcr = max(2.2, scr / 4, firm["linear"])
        own = {name: value for name, value in firm.items() if name != "country"}
        own |= {"scr": scr, "mcr": mcr, "net": firm["gross"] - firm["ceded"], "excess": mcr - scr / 4}
        own["scr after"] = firm["assets"] + firm["shares"] / 2 + firm["crypto"] + 0.9 * firm["lives"]
        secrets |= {(number, name): value for name, value in own.items()}
    return secrets


def recovered(firms, all_shares=False, **options):
    chance, published, secrets, rank = random.Random(0), [], [], 0
    while len(published) < rank + SPARE_REPORTS + 1:
        shaken = [
            {
                k: v if k in ("country", "adjustment") else v * (1 + SHAKE * chance.uniform(-1, 1))
                for k, v in firm.items()
            }
            for firm in firms
        ]
        shaken = [firm | {"shares": firm["assets"]} if all_shares else firm for firm in shaken]
        rows = aggregate(uploads(shaken), study=OLD, **options).rows
        amounts = [value for row in rows if row["type"] == "money" for value in row.values()]
        published.append([value / 1e6 if isinstance(value, float) else 0 for value in amounts])
        secrets.append(secrets_of(shaken))
        known = np.array(published) - np.mean(published, axis=0)  # which takes out any public constant
        basis, strengths, _ = np.linalg.svd(known, full_matrices=False)
        rank = int(np.sum(strengths > 1e-8))
    assert rank > 2
    wanted = np.array([list(each.values()) for each in secrets])
    wanted -= wanted.mean(axis=0)
    missed = wanted - basis[:, :rank] @ (basis[:, :rank].T @ wanted)
    spreads, errors = np.linalg.norm(wanted, axis=0), np.linalg.norm(missed, axis=0)
    return {
        name
        for name, spread, error in zip(secrets[0], spreads, errors, strict=True)
        if 1e-8 < spread > 1e3 * error
    }


@pytest.mark.parametrize(
    ("seed", "traits", "options"),
    [
        (1, ["one cedant", "one above the corridor"], {"by": "country"}),
        (2, ["small", "one life insurer"], {"what_if": {"mcr.share": 0.3}}),
        (3, ["one holds crypto", "one cedant"], {"to": NEW}),
        (5, ["one holds crypto"], {"to": NEW, "all_shares": True}),
        (4, ["one holds crypto", "one life insurer"], {"to": NEW, "keys": ["x.shares", "x.funds"]}),
    ],
)
@pytest.mark.slow
def test_no_combination_gives_a_firms_figure(seed, traits, options):
    assert recovered(fictional_market(seed, *traits), **options) == set()


def test_the_search_finds_what_related_amounts_and_floors_would_give_away(monkeypatch):
    monkeypatch.setattr(Relations, "differences", lambda _, values: np.zeros((0, values.shape[1])))
    monkeypatch.setattr(spots, "regularities", lambda amounts, *_: np.zeros((0, len(amounts))))
    monkeypatch.setattr(Relations, "public_part", lambda _, values: 0 * values)
    assert recovered(fictional_market(1, "one cedant", "one above the corridor")) == {
        (3, "ceded"),
        (6, "excess"),
    }
    assert (0, "mcr") in recovered(fictional_market(2, "small"))


SHARED_RATE = [
    (["equities"], {"keys": ["x.*"]}, (4, "strategic")),
    (["equities"], {"keys": ["x.equities", "x.left"]}, (4, "strategic")),
    (["equities", "many strategic"], {"keys": ["x.equities", "x.charge"], "by": "country"}, (4, "strategic")),
    (["equities"], {"keys": ["x.equities", "x.charge"], "what_if": {"mcr.share": 0.3}}, (4, "strategic")),
    (
        ["equities", "many strategic", "one adjustment differs"],
        {"keys": ["x.listed", "x.charge", "x.strategic"]},
        (7, "listed"),
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("traits", "options", "secret"), SHARED_RATE)
def test_a_rate_that_firms_share_gives_no_holding_away(monkeypatch, traits, options, secret):
    firms = fictional_market(6, *traits)
    assert recovered(firms, **options) == set()
    monkeypatch.setattr(spots, "regularities", lambda amounts, *_: np.zeros((0, len(amounts))))
    assert secret in recovered(firms, **options)


@pytest.mark.slow
def test_the_search_finds_what_unpooled_steps_would_give_away(monkeypatch):
    monkeypatch.setattr(waterfalls, "steps_to_pool", lambda *_: [])
    assert (2, "crypto") in recovered(fictional_market(3, "one holds crypto"), to=NEW)


@pytest.mark.slow
def test_the_search_finds_what_unrounded_quartiles_would_give_away(monkeypatch):
    monkeypatch.setattr(statistics, "rounded", lambda quartile, _: quartile)
    firms = [{**firm, "lives": 0, "gross": 0, "ceded": 0} for firm in fictional_market(1)]
    assert any(name == "scr" for _, name in recovered(firms, by="country"))
