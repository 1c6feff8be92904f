"""The commands that work out inputs from raw data."""
