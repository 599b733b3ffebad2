"""From rows of cells to a Table: one row per city, and every other line accounted for."""
