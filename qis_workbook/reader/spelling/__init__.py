"""From what a cell or a field holds to a typed value, however it was spelled."""
