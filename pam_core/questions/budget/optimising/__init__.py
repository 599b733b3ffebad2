"""The search for the best way to spend a budget. All but `network` and `solution` runs in a worker."""
