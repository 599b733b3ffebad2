"""Today's network: its three figures, the counts to check, and the units just outside it."""
