"""What one tab has chosen, its address, and what all tabs share."""
