"""The analyses that defend the plan on the screen. Each runs only when the user clicks its button."""
