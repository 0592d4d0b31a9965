"""Maps that are tables: a grid, or a list of cells, in text or in a workbook."""
