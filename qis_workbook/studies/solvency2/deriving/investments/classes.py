"""The classes into which the standard formula sorts assets."""

from enum import Enum


class Class(Enum):
    """Its name in the workings, which is also a word for the column `treatment`, and its article."""

    TYPE1 = "type 1 equity", "Art. 168(2), 169(1)"
    TYPE2 = "type 2 equity", "Art. 168(3), 169(2)"
    PROJECT = "infrastructure project equity", "Art. 169(3)"
    CORPORATE = "infrastructure corporate equity", "Art. 169(4)"
    PROPERTY = "property", "Art. 174"

    BOND = "bond or loan", "Art. 176"
    SECURED = "secured loan", "Art. 176(5)"
    COVERED = "covered bond", "Art. 180(1)"
    EXEMPT = "exempt", "Art. 180(2)"
    GOVERNMENT = "government", "Art. 180(3)"
    REGIONAL = "regional government", "Art. 180(3a)"
    INSURER = "unrated insurer", "Art. 180(4), (5)"
    BANK = "unrated bank", "Art. 180(7), (8)"
    PROJECT_DEBT = "infrastructure project debt", "Art. 180(11)"
    CORPORATE_DEBT = "infrastructure corporate debt", "Art. 180(14)"
    SENIOR_STS = "senior STS", "Art. 178(3), (5)"
    JUNIOR_STS = "non-senior STS", "Art. 178(4), (6)"
    RESECURITISED = "resecuritisation", "Art. 178(7)"
    SENIOR_OTHER = "senior securitisation", "Art. 178(8)"
    JUNIOR_OTHER = "non-senior securitisation", "Art. 178(8)"
    UNRATED_OTHER = "unrated securitisation", "Art. 178(9)"
    GUARANTEED = "guaranteed STS", "Art. 180(10)"

    CASH = "cash at bank", "Art. 189(2)(b)"
    CEDANT = "deposit with a cedant", "Art. 189(2)(c)"
    REINSURANCE = "reinsurance", "Art. 192(2)"
    DERIVATIVE = "derivative", "Art. 192(3c)"
    RECEIVABLES = "receivable", "Art. 189(3), 202"
    OVERDUE = "overdue receivable", "Art. 189(3), 202"
    MORTGAGE = "retail mortgage", "Art. 191, 192(4)"
    DEFAULTED = "defaulted loan", "Art. 192(4a)"

    COINS = "notes and coins", ""
    DEDUCTED = "deducted participation", "Art. 68, 168(5)"
    LINKED = "linked", "Art. 184(2)(a)"
    LOOKED_THROUGH = "looked through", "Art. 84"

    def __init__(self, label: str, article: str) -> None:
        self.label, self.article = label, article


def _from(first: Class, last: Class) -> tuple[Class, ...]:
    members = tuple(Class)
    return members[members.index(first) : members.index(last) + 1]


EQUITIES = _from(Class.TYPE1, Class.CORPORATE)
SPREAD = _from(Class.BOND, Class.GUARANTEED)
TYPE_1 = _from(Class.CASH, Class.DERIVATIVE)
LEFT_OUT = _from(Class.DEDUCTED, Class.LOOKED_THROUGH)
