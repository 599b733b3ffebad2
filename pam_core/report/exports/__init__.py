"""The files that a manager takes away."""
