"""The trucks' calendar in words, tables, a map and iCalendar."""
