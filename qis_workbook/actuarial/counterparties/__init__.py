"""Who owes: the names and the ratings of counterparties, in any list."""
