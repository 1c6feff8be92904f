"""One module for each workbook format, and what they share. Each gives a `Book`."""
