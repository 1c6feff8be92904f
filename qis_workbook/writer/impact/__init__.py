"""The report on one return under two studies, as a page, a workbook or text."""
