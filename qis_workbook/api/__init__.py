"""The Python interface. Its public names are those that `qis_workbook` exports."""
