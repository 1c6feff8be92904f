"""Runs EIOPA's validations.

`grids` lays the facts out as arrays, `binding` gives a rule's variables their facts, `operations` calculates,
with rounding, and `wording` says why a rule fails. A rule is run for all its rows and sheets at once.
"""
