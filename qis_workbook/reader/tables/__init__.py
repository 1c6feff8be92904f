"""Tables of raw data below a header: first as untyped columns, then as a typed data frame."""
