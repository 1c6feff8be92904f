"""Recipes: a TOML file that names a base return, and the raw tables to derive the rest from."""
