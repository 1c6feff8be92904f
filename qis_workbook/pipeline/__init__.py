"""From sources to a calculated and judged return. The Python interface and the commands are faces over it."""
