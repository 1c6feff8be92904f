"""Lists of exposures: their ratings, their counterparties, and the sums over them."""
