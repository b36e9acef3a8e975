"""What the cells of a spreadsheet mean: tables of combinations, and amounts."""
