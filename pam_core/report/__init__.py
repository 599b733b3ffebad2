"""Maps, tables and exports of a plan. Internal."""
