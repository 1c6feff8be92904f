"""Every report: one model of a document, a renderer for each format, and a file for each report."""
