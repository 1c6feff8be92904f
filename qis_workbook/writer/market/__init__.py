"""A market's report, as a workbook, a page or text."""
