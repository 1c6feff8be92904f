"""The Solvency II standard formula as in force from 30 January 2027."""

from qis_workbook.authoring import Definition
from qis_workbook.studies import solvency2
from qis_workbook.studies.solvency2.law import LAW_OF_2027


def define() -> Definition:
    return solvency2.define(LAW_OF_2027)
