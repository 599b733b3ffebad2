"""Today's network in all of Brazil, by state and health region."""
