"""Which inputs of the Solvency II studies each derivation fills."""
