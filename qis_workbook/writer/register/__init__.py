"""The register of returns, as a workbook, a page or text."""
