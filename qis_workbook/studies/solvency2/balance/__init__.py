"""Part II of the workbook: the curve, the technical provisions and the balance sheet."""
