"""What the manager sets."""
