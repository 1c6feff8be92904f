"""From a file to typed values: bytes, then a grid, then located cells."""
