"""From a Table to cities, or to changes in the chosen ones."""
