"""The rules of QIS5 that do not stand beside their formulas."""
