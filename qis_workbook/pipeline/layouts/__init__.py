"""Released layouts: their records, and returns that were made on them. No old code is kept."""
