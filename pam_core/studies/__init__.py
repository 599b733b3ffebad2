"""What an instance is made from, and its saved form."""
