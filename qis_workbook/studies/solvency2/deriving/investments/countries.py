"""The members of the European Economic Area and of the OECD, as recalled for December 2026."""

_EU = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
_OECD_OUTSIDE_EEA = "AU CA CH CL CO CR GB IL JP KR MX NZ TR US"

EEA = (*_EU.split(), "IS", "LI", "NO")
EEA_OR_OECD = (*EEA, *_OECD_OUTSIDE_EEA.split())
SUPRANATIONAL = ("XA", "EU")
