"""Cells, expressions, tables and rules. The model knows no insurance and no workbook format."""
