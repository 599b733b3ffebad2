"""What the manager reads."""
