"""Forms for recipes, scenarios and plans. Each writes the TOML file that the command would read."""
