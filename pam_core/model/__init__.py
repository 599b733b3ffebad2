"""What is asked and what is answered, as frozen data."""
