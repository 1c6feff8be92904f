"""The workbook of a return: a form that is drawn once, and filled in for each return."""
