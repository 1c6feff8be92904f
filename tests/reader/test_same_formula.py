import pytest

from qis_workbook.validation.formula_spelling import same_formula


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ("=sum( a1 , B2 )", "SUM(A1,$B$2)"),
        ("'I.4'!A1+'It''s'!B2", "I.4!A1+'IT''S'!B2"),
        ("IF(TRUE(),FALSE(),1)", "IF(TRUE,false,1)"),
        ("0.50*.5*1E-005*1000000", "0.5*0.5*0.00001*1e6"),
        ("0.333333333333333", "0.3333333333333333"),
        ("_xlfn.STDEV.S(A1:A2)", "STDEV.S(A1:A2)"),
        ("SUM(Tab!A1:Tab!B2,C1)", "SUM(Tab!A1:B2,C1:C1)"),
    ],
)
def test_a_respelling(found, expected):
    assert same_formula(found, expected)
    assert same_formula(expected, found)


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ("A1+A2", "A1-A2"),
        ("A1", "A10"),
        ("A1*1", "A1"),
        ("0.5", "0.50000000001"),
        ("5%", "5"),
        ('"yes"', '"YES"'),
        ('"a b"', '"ab"'),
        ('"$1"', '"1"'),
        ("'a b'!A1", "ab!A1"),
        ("Tab!A1", "A1"),
        ("Tab!A1+A2", "Tab!A1+Tab!A2"),
        ("[1]Tab!A1", "Tab!A1"),
        ("SUM(1:1)", "SUM(1)"),
        ("(A1+A2)*A3", "A1+A2*A3"),
        ("A1<=A2", "A1<A2"),
        ("SUM(#REF!)", "SUM(A1)"),
    ],
)
def test_a_change(found, expected):
    assert not same_formula(found, expected)


def test_a_formula_may_name_its_own_sheet():
    assert same_formula("'I.4 Data'!A1+B1", "A1+B1", sheet="I.4 Data")
    assert not same_formula("Other!A1+B1", "A1+B1", sheet="I.4 Data")


@pytest.mark.parametrize("run_of", ["'", "1", '"', "_xlfn."])
def test_a_long_run_of_one_sign_is_passed_over_once(run_of):
    """Searching again from each sign would take hours here."""
    assert not same_formula(run_of * 300_001 + "a", "SUM(A1:B2)")


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("MAX(N('A b'!E6),0)", "MAX(SUM('A b'!E6),0)"),
        ('IF(ISTEXT(D6),MATCH(D6,{"a"},0),0)', 'IF(TRIM(D6)<>"",MATCH(TRIM(D6),{"a"},0),0)'),
        ('SUMIF(D6:D8,"a",E6:E8)', 'SUMPRODUCT((D6:D8="a")*1,E6:E8)'),
        ("1+(1<D12)+(2<D12)", "1+(1<D12-ABS(D12)*1E-12)+(2<D12-ABS(D12)*1E-12)"),
        ("1+(1<ABS(E6)+E7)", "1+(1<(ABS(E6)+E7)*0.999999999999)"),
    ],
)
def test_a_formula_as_an_earlier_release_spelled_it(released, today):
    assert same_formula(released, today)
    assert not same_formula(released.replace("6", "9").replace("D12", "D13"), today)
