"""Interest rates: reading quotes, fitting a curve, shocking it, and discounting with it."""
