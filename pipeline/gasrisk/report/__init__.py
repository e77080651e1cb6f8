"""The page, its figures and the workbook. Nothing here computes a result."""
