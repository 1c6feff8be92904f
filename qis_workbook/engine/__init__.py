"""The two back ends of an expression, NumPy and formula text, and the trace of a figure."""
