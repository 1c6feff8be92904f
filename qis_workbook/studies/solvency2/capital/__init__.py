"""Part V of the workbook: the SCR as a whole, the MCR, and the own funds that cover them."""
