"""Widgets, session state and texts that the pages share. Internal."""
