"""Workbooks, and the other files that the package writes."""
