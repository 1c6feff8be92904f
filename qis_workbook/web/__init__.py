"""The local page of `qis serve`. It shows what the packages below it work out, and calculates nothing."""
