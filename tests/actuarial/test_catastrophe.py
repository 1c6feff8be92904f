"""Sums insured by zone."""

import random

import pandas as pd
import pytest

import qis_workbook as qis
from qis_workbook import actuarial
from tests.actuarial.tables import assert_refused, refusals, table
from tests.studies.solvency2.underwriting.oracle import Package, each_law
from tests.support.environment import shared

HEADER = "peril,region,zone number,fire,marine,motor\n"


def derive(rows, year=2026):
    return actuarial.derive_catastrophe(table(HEADER + rows), f"solvency2-{year}")


def told(derived, words):
    return any(words in note for note in derived.notes)


@each_law
@pytest.mark.slow
def test_every_zone_of_every_region_agrees_with_the_package(year):
    folder = shared("solvency2/tables") / ("now" if year == 2026 else "2027")
    weights = pd.read_csv(folder / "natcat_zone_weights.csv").groupby(["peril", "region"])["weight"].agg(list)
    draw, package, rows, expected = random.Random(year).uniform, Package(year), [], {}
    for peril, region, factor in pd.read_csv(folder / "natcat_country_factors.csv").iloc[:, :3].to_numpy():
        if (peril, region) == ("flood", "IE"):
            continue
        matrices = [each / f"zone_corr/{peril}_{region}.csv" for each in (folder, folder.with_name("now"))]
        labels = next(
            (each.read_text().splitlines()[0].split(",")[1:] for each in matrices if each.exists()), ["1"]
        )
        motor = {"flood": 1.5, "hail": 5 if year == 2026 else 10}.get(peril, 0)
        weighted = {}
        for zone, (label, weight) in enumerate(
            zip(labels, weights.get((peril, region), [1]), strict=False), 1
        ):
            sums = [draw(0, 1e6) for _ in range(3)]
            rows.append([peril, region, zone, *sums])
            weighted[label] = (
                factor * weight * (sums[0] + sums[1] * (peril != "subsidence") + motor * sums[2])
            )
        loss = (
            package.catastrophe_zone_aggregation(peril, region, weighted)
            if len(labels) > 1
            else weighted["1"]
        )
        expected[f"nonlife.cat.{peril}.{region.lower()}.specified_loss"] = loss
    derived = actuarial.derive_catastrophe(
        pd.DataFrame(rows, columns=HEADER.strip().split(",")), f"solvency2-{year}"
    )
    assert len(expected) == {2026: 69, 2027: 77}[year]
    assert {key: derived[key] for key in expected} == pytest.approx(expected, rel=1e-11)
    assert derived.workings["share_of_loss"].sum() == pytest.approx(sum(expected.values()))


def test_a_row_without_a_peril_counts_for_each_of_its_region():
    derived = derive(",Luxembourg,,600,,\n,lu,1,300,100,20", 2027)
    assert {
        key.removeprefix("nonlife.cat."): value for key, value in derived.items() if value
    } == pytest.approx(
        {"windstorm.lu.exposure": 1000, "windstorm.lu.specified_loss": 1.2}
        | {"flood.lu.exposure": 1030, "flood.lu.specified_loss": 1.339}
        | {"hail.lu.exposure": 1200, "hail.lu.specified_loss": 1.2}
    )


def test_only_the_perils_that_the_table_names_are_replaced():
    derived = derive("hail,LU,1,100,,")
    assert derived["nonlife.cat.hail.de.specified_loss"] == 0
    assert {key.split(".")[2] for key in derived} == {"hail"}


def test_the_country_factor_is_a_parameter():
    study = qis.study("solvency2-2026", {"catastrophe.hail.country_factor.lu": 0.01})
    derived = actuarial.derive_catastrophe(table("region,fire\nLU,500"), study)
    assert derived["nonlife.cat.hail.lu.specified_loss"] == 5


def test_iso_codes_and_lettered_zones_mean_the_same():
    assert dict(derive("storm,GB,al,100,,")) == dict(derive("windstorm,UK,2,100,,"))


def test_irish_floods_diversify_between_counties():
    """Clare (1.9) has a correlation of 0 with Cork (2.6), and of 1 with Galway (0.5)."""
    clare, with_cork, with_galway = (
        derive(f"flood,IE,CE,100,,{more}", 2027)["nonlife.cat.flood.ie.specified_loss"]
        for more in ("", "\nflood,IE,CK,100,,", "\nflood,IE,GY,100,,")
    )
    assert (with_cork / clare, with_galway / clare) == pytest.approx(
        ((1.9**2 + 2.6**2) ** 0.5 / 1.9, 2.4 / 1.9)
    )


@pytest.mark.parametrize(
    ("rows", "year", "words"),
    [
        ("earthquake,RO,1,5,,", 2027, "47 zones"),
        ("flood,BG,28,5,,", 2026, "29 flood weights"),
        ("flood,NL,1,5,,", 2027, "one second-hand source"),
        ("flood,NL,1,5,,", 2026, "no charge for flood in NL"),
        (",EE,1,5,,", 2026, "no charge for any peril in EE"),
        ("windstorm,DE,1,5,,5", 2026, "do not count under the law: motor"),
        (",DE,1,5,,\nhail,DE,1,5,,", 2026, "added to its rows for all perils"),
    ],
)
def test_what_is_doubtful_or_left_out_is_told(rows, year, words):
    assert told(derive(rows, year), words)
    assert derive("windstorm,DE,1,5,,", year).notes == ()


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("tsunami,DE,1,5,,", "peril", "not a peril"),
        ("hail,PT,1,5,,", "peril", "Portugal bears no hail charge"),
        ("flood,US,1,5,,", "region", "by its premiums"),
        (",DE,96,5,,", "zone", "zones 1 to 95"),
        ("flood,BG,29,5,,", "zone", "zones 1 to 28"),
        ("flood,DE,,5,,", "zone", "is missing"),
        ("flood,DE,1.5,5,,", "zone", "not a zone"),
        ("flood,DE,1,,,", "fire", "no sum insured"),
        ("flood,DE,1,-5,,", "fire", "at least 0"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, column, words):
    (path := tmp_path / "sums.csv").write_text(f"{HEADER}hail,LU,1,7,,\n{row}\n")
    assert_refused(refusals(actuarial.derive_catastrophe, path, "solvency2-2026"), "line 3", column, words)


def test_perils_are_found_under_any_heading():
    sums = table("Risk,Country,Zone number,Sum insured\nwindstorm,DE,28,100\nhail,DE,28,70")
    derived = actuarial.derive_catastrophe(sums, "solvency2-2026")
    assert [derived[f"nonlife.cat.{peril}.de.exposure"] for peril in ("windstorm", "hail")] == [100, 70]


def test_zones_by_number_and_by_postcode():
    def loss(heading, *zones):
        sums = pd.DataFrame({"peril": "windstorm", "region": "DE", heading: zones, "fire": 1000})
        derived = actuarial.derive_catastrophe(sums, "solvency2-2026")
        return derived["nonlife.cat.windstorm.de.specified_loss"], len(derived.assumptions)

    expected = pytest.approx(1000 * 1.6 * 0.0007)
    assert [loss("postcode", 30), loss("zone number", 28)] == [(expected, 0)] * 2
    assert loss("zone", 28) == (expected, 1)
    assert_refused(refusals(loss, "zone", "30", "06"), "row 1", "zone", "like a postcode")


def test_a_study_without_zones_says_so():
    with pytest.raises(qis.UsageError, match="asks for no sums insured"):
        actuarial.derive_catastrophe(table("region,fire\nLU,5"), "qis5")


@pytest.mark.parametrize(
    ("group", "zones"), [("20 to 28", range(20, 29)), ("3+5", (3, 5)), ("All", range(1, 96))]
)
def test_a_group_of_zones_takes_its_highest_weight(group, zones):
    derived = derive(f"windstorm,DE,{group},1000000,,\n")
    expected = Package(2026).catastrophe_group_weighted_sum("windstorm", "DE", list(zones), 1e6)
    assert derived["nonlife.cat.windstorm.de.specified_loss"] == pytest.approx(expected)
    assert derived["nonlife.cat.grouped.windstorm"] == 1e6


@pytest.mark.parametrize(("limits", "loss"), [((500, 700), 1200), ((500, 5000), 2240), ((500, ""), 2240)])
def test_a_zone_is_capped_at_the_sum_of_its_limits(limits, loss):
    """Uncapped, 2,000,000 x 1.6 x 0.07%."""
    rows = "".join(f"windstorm,DE,28,1000000,{limit}\n" for limit in limits)
    derived = actuarial.derive_catastrophe(
        table(f"peril,region,zone number,fire,limit\n{rows}"), "solvency2-2026"
    )
    assert derived["nonlife.cat.windstorm.de.specified_loss"] == pytest.approx(loss)


@pytest.mark.parametrize("row", ["28 to 20,9,", "3+96,9,", "3+,9,", "28,9,0"])
def test_a_faulty_group_or_a_limit_of_nothing_is_refused(row):
    with pytest.raises(qis.InputError, match=r"Write a group as|no limit"):
        actuarial.derive_catastrophe(
            table(f"peril,region,zone number,fire,limit\nwindstorm,DE,{row}\n"), "solvency2-2026"
        )
