"""What every derivation shares: its raw table, its options, the study that it is for, and its result."""
