"""From the returns that count to the tables of a market's report."""
