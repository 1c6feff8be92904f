"""The checks that hold for every study, and the findings of a study's own rules."""
