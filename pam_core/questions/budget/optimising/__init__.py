"""The search for the best way to spend a budget. `search.py` drives it, in a worker."""
