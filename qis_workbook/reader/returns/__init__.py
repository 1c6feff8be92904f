"""From a workbook or a list of keys to a `Submission`: what one source says about a return."""
