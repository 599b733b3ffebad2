"""The defence of the plan on the screen. Nothing here is solved until she asks."""
