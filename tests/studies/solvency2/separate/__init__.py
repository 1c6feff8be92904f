"""The standard formula a second time, in plain Python, to hold the workbook's formulas against.

It is written from the articles and takes every figure from the law's tables. Of the product it knows the
keys and labels of the cells, and the conventions that the manual states. Keep it so: where the two
disagree, decide from the law, and never copy a formula across. "Art." is of Regulation 2015/35.
"""
