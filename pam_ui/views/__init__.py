"""The results: answers, maps, charts, tables and downloads."""
