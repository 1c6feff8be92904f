"""The commands about a study itself."""
