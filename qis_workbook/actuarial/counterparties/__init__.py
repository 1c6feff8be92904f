"""Who owes: the names, the ratings and the sums of counterparties, in any list."""
