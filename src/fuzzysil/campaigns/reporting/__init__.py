"""The report, and the FMEDA as a workbook."""
