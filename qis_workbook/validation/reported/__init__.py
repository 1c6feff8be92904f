"""Checks filled-in reporting templates on their own terms: each figure against those that it follows from.

Nothing is known of the return behind them. `figures` says what each reported number stands for,
`recalculation` applies a cell's formula to such numbers, and `judgement` gives the findings.
"""
