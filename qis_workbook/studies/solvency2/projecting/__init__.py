"""A Solvency II return, rolled forward by a business plan. Only `qis project` loads this."""
