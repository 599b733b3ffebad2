"""Models, engines, search and bounds. Internal."""
