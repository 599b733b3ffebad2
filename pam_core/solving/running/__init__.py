"""Lanes in their own processes, the race between them, and the server's queue."""
