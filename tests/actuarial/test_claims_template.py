"""S.19.01 gives what the same claims give as a plain triangle."""

import pytest

import qis_workbook as qis
from qis_workbook import actuarial

PAID = {"R0220": [100, 100, 60, 10], "R0230": [120, 110, 70], "R0240": [90, 110], "R0250": [110]}
RESERVE = 300 * (27 / 26 - 1) + 200 * (56 / 43 * 27 / 26 - 1) + 110 * (63 / 31 * 56 / 43 * 27 / 26 - 1)
PRINTED = """S.19.01.21 (EUR thousands);;;;;;;;;
Year;;0;1;2;3;10 & +;;In Current year;Sum of years (cumulative)
;;C0010;C0020;C0030;C0040;C0110;;C0170;C0180
Prior;R0100;;;;;{prior};R0100;{prior};{prior}
N-4;R0210;0;0;0;0;;R0210;0;0
N-3;R0220;100;100;60;10;;R0220;10;270
N-2;R0230;120;110;70;;;R0230;70;300
N-1;R0240;90;110;;;;R0240;110;200
N;R0250;110;;;;;R0250;110;110
;;;;;;Total;R0260;300;880
Gross undiscounted Best Estimate Claims Provisions;;;;;;;;;
;;C0200;C0210;C0220;C0230;C0300;;C0360;
N;R0250;999;;;;;R0250;990;
Net Claims Paid;;;;;;;;;
;;C1200;C1210;C1220;C1230;C1300;;C1360;C1370
N-3;R0620;50;50;30;5;;;;
N-2;R0630;60;55;35;;;;;
N-1;R0640;45;55;;;;;;
N;R0650;55;;;;;;;
"""


def derived(text, **options):
    return actuarial.derive_reserves(
        text.encode(), "solvency2-2026", curve=0.0, tail=1, date="2026-12-31", simulations=100, **options
    )


def test_the_printed_form_gives_gross_and_net_and_its_other_tables_are_passed_over():
    found = derived(PRINTED.format(prior=""), segment="fire", default_probability=0)
    assert dict(found) == pytest.approx(
        {"provisions.line.fire.claims": RESERVE, "provisions.line.fire.claims_ceded": RESERVE / 2}
    )
    assert found.header["source.unit"] == 1000
    assert found.triangles["origin_year"].min() == 2023


def test_each_block_has_the_line_of_its_key_and_single_currencies_are_passed_over():
    def block(line, currency):
        rows = (f"N;{row};{';'.join(map(str, paid))}{';' * (4 - len(paid))}" for row, paid in PAID.items())
        keys = f"Line of business;Z0010;{line};;;\nCurrency;Z0030;{currency};;;"
        return "\n".join([keys, ";;C0010;C0020;C0030;C0040", *rows, ""])

    legal = "10 - 10 and 22 Legal expenses insurance"
    found = derived(block(legal, "Total/NA") + block(legal, "USD") + block("11 - 11 and 23 Assistance", ""))
    assert dict(found) == pytest.approx(
        {"provisions.line.legal.claims": RESERVE, "provisions.line.assistance.claims": RESERVE}
    )


def test_older_origins_go_on_paying():
    found = derived(PRINTED.format(prior=8), segment="fire")
    assert found["provisions.line.fire.claims"] == pytest.approx(RESERVE + 4 + 2 + 1)
    assert "row Prior" in found.assumptions[0].what


@pytest.mark.parametrize(
    ("heading", "line"),
    [("keys", "Z0010=s2c_LB:x34|Z0020=s2c_AM:x4"), ("Z0010", "8 - 8 and 20 General liability insurance")],
)
def test_rows_of_codes_name_their_line(heading, line):
    rows = [
        f"S.19.01,{row},C{first + 10 * year:04},{amount},{line}"
        for row, amounts in PAID.items()
        for year, amount in enumerate(amounts)
        for first in (10, 200)
    ]
    text = "\n".join([f"template,row,column,value,{heading}", "S.01.02,R0010,C0010,A name,", *rows])
    assert dict(derived(text)) == pytest.approx({"provisions.line.liability.claims": RESERVE})


def test_a_fault_is_refused_at_its_line():
    with pytest.raises(qis.InputError, match="line 7"):
        derived(PRINTED.format(prior="").replace("120;110", "120;1l0"), segment="fire")
    with pytest.raises(qis.UsageError, match="payments of each year"):
        derived(PRINTED.format(prior=""), segment="fire", cumulative=True)
    with pytest.raises(qis.UnreadableError, match="no paid claims"):
        derived("template,row,column,value\nS.02.01,R0100,C0010,5")
