"""A budget's plan in words, tables, a chart and a map."""
