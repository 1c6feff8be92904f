"""The commands over many returns."""
