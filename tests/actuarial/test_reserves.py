"""Reserves against published figures and the chainladder package, and the walk-through."""

import re
import shlex
import shutil
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import qis_workbook as qis
from qis_workbook.actuarial import derive_reserves
from tests.actuarial.tables import RAW, assert_refused, refusals, table
from tests.support.environment import ROOT, lacking


@pytest.fixture(scope="module")
def chainladder():
    if find_spec("chainladder") is None:
        lacking("chainladder is not installed")
    import chainladder

    return chainladder


@pytest.fixture(scope="module")
def taylor_ashe(chainladder):
    """Table 1 of Mack (1993), from the package's samples."""
    with warnings.catch_warnings(action="ignore"):
        return chainladder.load_sample("genins").values[0, 0]


def grid(triangle):
    years, ages = triangle.shape
    return pd.DataFrame(triangle, pd.RangeIndex(1996, 1996 + years, name="origin"), range(1, ages + 1))


def methods(triangles, **options):
    workings = derive_reserves(triangles, **{"simulations": 200, "tail": 1, **options}).workings.set_index(
        "method"
    )
    return workings.loc["mack"], workings.loc["bootstrap"]


def mack_by_hand(triangle):
    """The reserve and its standard error, by the corollary to theorem 3 of Mack (1993)."""
    full, ages = triangle.copy(), triangle.shape[1]
    variances, error = [], 0.0
    steps = []
    for k in range(ages - 1):
        seen = ~np.isnan(triangle[:, k + 1])
        before, after = triangle[seen, k], triangle[seen, k + 1]
        factor = after.sum() / before.sum()
        if seen.sum() > 1:
            variances.append((before * (after / before - factor) ** 2).sum() / (seen.sum() - 1))
        else:
            older, last = variances[-2:]
            variances.append(min(last**2 / older, older, last) if older else 0)
        full[~seen, k + 1] = full[~seen, k] * factor
        steps.append((~seen, variances[-1] / factor**2, before.sum()))
    for k, (future, weight, volume) in enumerate(steps):
        ultimates = full[future, -1]
        error += weight * ((ultimates**2 / full[future, k]).sum() + ultimates.sum() ** 2 / volume)
    latest = [row[~np.isnan(row)][-1] for row in triangle]
    return full[:, -1].sum() - sum(latest), error**0.5


@pytest.mark.slow
def test_macks_published_reserve_and_standard_error(taylor_ashe):
    mack, _ = methods(grid(taylor_ashe))
    assert round(mack["best_undiscounted"]) == 18_680_856
    assert round(mack["deviation_undiscounted"]) == 2_447_095
    spread = 1 + (2_447_095 / 18_680_856) ** 2
    fitted = lognorm(np.log(spread) ** 0.5, scale=18_680_856 / spread**0.5)
    assert [mack["p75_undiscounted"], mack["p90_undiscounted"]] == pytest.approx(
        fitted.ppf([0.75, 0.9]), rel=1e-7
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_bootstrap_agrees_with_that_of_the_chainladder_package(chainladder, taylor_ashe):
    sampler = chainladder.BootstrapODPSample(n_sims=3000, random_state=1)
    model = chainladder.Chainladder().fit(sampler.fit_transform(chainladder.load_sample("genins")))
    theirs = model.ibnr_.sum("origin").values.ravel()
    _, ours = methods(grid(taylor_ashe), simulations=10_000)
    assert ours["best_undiscounted"] == pytest.approx(theirs.mean(), rel=0.01)
    assert ours["deviation_undiscounted"] == pytest.approx(theirs.std(), rel=0.05)
    assert ours["p75_undiscounted"] == pytest.approx(np.percentile(theirs, 75), rel=0.015)


@pytest.mark.parametrize(
    "shape", ["six development years", "nine development years", "settled after seven", "one idle year"]
)
@pytest.mark.slow
def test_short_and_settled_triangles(taylor_ashe, shape):
    payments = np.diff(taylor_ashe, prepend=0)
    if shape.endswith("development years"):
        payments = payments[:, : 6 if shape.startswith("six") else 9]
    else:
        payments[:, 7 : None if shape == "settled after seven" else 8] *= 0
    triangle = payments.cumsum(axis=1)
    mack, bootstrap = methods(grid(triangle), simulations=2000)
    reserve, error = mack_by_hand(triangle)
    assert [mack["best_undiscounted"], mack["deviation_undiscounted"]] == pytest.approx([reserve, error])
    assert bootstrap["best_undiscounted"] == pytest.approx(reserve, rel=0.03)
    assert bootstrap["deviation_undiscounted"] == pytest.approx(error, rel=0.35)  # another model


@pytest.mark.parametrize("counting", ["from 0", "from 1", "months", "calendar"])
def test_a_list_is_read_like_a_grid(taylor_ashe, counting):
    origin, age = np.nonzero(~np.isnan(taylor_ashe))
    development = {"from 0": age, "from 1": age + 1, "months": 12 * age + 12, "calendar": 1996 + origin + age}
    paid = np.diff(taylor_ashe, prepend=0)[origin, age]
    cells = pd.DataFrame({"accident year": 1996 + origin, "dev": development[counting], "paid": paid})
    assert round(methods(cells[::-1], incremental=True)[0]["best_undiscounted"]) == 18_680_856


# Every year doubles, then grows by a half, then by a tenth. To come: 60 + 300 + 400, 90 + 400, and 120.
REGULAR = "origin,1,2,3,4\n2002,100,200,300,330\n2003,200,400,600,\n2004,300,600,,\n2005,400,,,"


@pytest.mark.parametrize("method", ["mack", "bootstrap"])
def test_payments_are_discounted_from_the_middle_of_each_year(method):
    derived = derive_reserves(
        table(REGULAR), "qis2", curve=0.05, segment="fire", net_share=0.5, method=method, tail=1
    )
    best = 760 / 1.05**0.5 + 490 / 1.05**1.5 + 120 / 1.05**2.5
    assert derived["nonlife.fire.claims.best.gross"] == pytest.approx(best)
    assert derived["nonlife.fire.claims.p75.gross"] == pytest.approx(best)
    assert derived["nonlife.fire.claims.best.net_undiscounted"] == pytest.approx(1370 / 2)
    assert derived["nonlife.fire.paid_next_year"] == pytest.approx(760 / 1370)
    assert derived.workings["paid_year_3"].tolist() == pytest.approx([120 / 1370] * 2)


def test_the_seed_settles_the_bootstrap(taylor_ashe):
    first, again, other = (methods(grid(taylor_ashe), seed=seed)[1]["p90_undiscounted"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("old", "new", "place", "column", "words"),
    [
        ("2005,400,,,", "2005,400,450,,", "row 3", "2", "not within the triangle"),
        ("2005,400,,,", "2005,400,,,\n2005,401,,,", "row 4", "1", "Keep one"),
        ("2005,400,,,", "soon,400,,,", "row 3", "origin", "not a period"),
        ("200,300,330\n2003,200,400,600", "90,80,30\n2003,200,150,60", "row 0", "origin", "--incremental"),
        ("300,330", "300,-330", "row 0", "origin", "Recoveries cancel"),
        ("1,2,3,4", "3,6,9,12", "row 0", "origin", "one diagonal"),
        ("1,2,3,4", "Q1,Q2,Q3,Q4", "row 0", "origin", "one diagonal"),
        ("1,2,3,4", "2,3,4,5", "row 0", "development", "must count"),
    ],
)
def test_a_faulty_triangle_is_named(old, new, place, column, words):
    faulty = table(REGULAR.replace(old, new))
    assert_refused(refusals(derive_reserves, faulty, cumulative="Rec" in words), place, column, words)


@pytest.mark.filterwarnings("ignore")
def test_a_fitted_tail_is_that_of_the_package(chainladder, taylor_ashe):
    with_tail = chainladder.TailCurve().fit_transform(chainladder.load_sample("genins"))
    theirs = chainladder.Chainladder().fit(with_tail).ibnr_.sum()
    mack, bootstrap = methods(grid(taylor_ashe), tail="fit", simulations=2000)
    assert mack["best_undiscounted"] == pytest.approx(theirs)
    assert bootstrap["best_undiscounted"] == pytest.approx(theirs, rel=0.03)
    with pytest.raises(qis.UsageError, match="does not die away"):
        derive_reserves(table("origin,1,2,3\n2003,100,110,150\n2004,100,110,\n2005,100,,"), tail="fit")


@pytest.mark.filterwarnings("ignore")
def test_quarterly_development_agrees_with_the_package(chainladder):
    paid = chainladder.load_sample("quarterly")["paid"]
    mack, _ = methods(paid.to_frame(origin_as_datetime=True).rename_axis("origin"))
    assert mack["best_undiscounted"] == pytest.approx(chainladder.Chainladder().fit(paid).ibnr_.sum())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_real_triangles_agree_with_the_package(chainladder):
    """Every tenth of the CAS loss reserving database, of those that the chain ladder can value."""
    paid = chainladder.load_sample("clrd")["CumPaidLoss"].iloc[::10].set_backend("numpy")
    model = chainladder.Chainladder().fit(paid)
    triangles, reserves = paid.values[:, 0], np.nansum(model.ibnr_.values, axis=(1, 2, 3))
    is_sound = np.isfinite(model.ldf_.values[:, 0, 0, :9]).all(axis=1) & ~(triangles < 0).any(axis=(1, 2))
    is_past = np.add.outer(np.arange(10), np.arange(10)) < 10
    has_paid = np.nan_to_num(triangles).any(axis=2).all(axis=1)  # or we add what the package leaves out
    chosen = np.flatnonzero(is_sound & has_paid)
    assert len(chosen) > 30
    for each in chosen:
        with_zeros = np.where(is_past, np.nan_to_num(triangles[each]), np.nan)  # the package drops them
        mack, _ = methods(grid(with_zeros), simulations=100, cumulative=True)
        assert mack["best_undiscounted"] == pytest.approx(reserves[each], abs=1e-6)


def test_a_bootstrap_that_breaks_down_gives_no_inputs():
    # Payments and recoveries nearly cancel in the third year, whose residuals then swamp the rest.
    upset = table("origin,1,2,3,4\n2002,100,200,260,270\n2003,120,230,170.5,\n2004,90,200,,\n2005,110,,,")
    assert any("methods disagree" in note for note in derive_reserves(upset).notes)
    assert_refused(refusals(derive_reserves, upset, method="bootstrap"), "row 0", "origin", "--method mack")


@pytest.mark.slow
def test_the_walk_through_runs_as_printed_and_ends_in_an_accepted_return(run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RAW, tmp_path / "raw"))
    page = (ROOT / "docs" / "walk-through.md").read_text(encoding="utf-8")
    steps = re.findall(r"^\$ qis (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(steps) == page.count("$ qis")
    for command, printed in steps:
        status, out, err = run(*shlex.split(command))
        assert status == 0, err
        assert set(printed.splitlines()) <= set((out + err).splitlines()), command
    assert qis.validate("return.xlsx").verdict is qis.Verdict.ACCEPTED


def test_beside_a_large_triangle_the_bootstrap_runs_only_when_it_is_chosen():
    def even_payments(segment, periods):
        cells = ((origin, age) for origin in range(periods) for age in range(1, periods - origin + 1))
        return [(segment, 2005 - periods + 1 + origin, age, 10 * age) for origin, age in cells]

    rows = even_payments("fire", 41) + even_payments("legal", 4)
    paid = pd.DataFrame(rows, columns=["segment", "origin", "development", "amount"])
    usual = derive_reserves(paid, tail=1, simulations=100)
    assert usual.workings["method"].tolist() == ["mack", "mack"]
    assert usual.workings["best_undiscounted"].tolist() == pytest.approx([10 * 41 * 40 / 2, 10 * 4 * 3 / 2])
    assert any("--method bootstrap runs it" in note for note in usual.notes)
    both = derive_reserves(paid, tail=1, simulations=100, method="bootstrap").workings
    assert both["method"].tolist() == ["mack", "bootstrap"] * 2
