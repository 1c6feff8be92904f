"""From bytes to a `Book` or to the rows of a CSV file, with one module for each workbook format."""
