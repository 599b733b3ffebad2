"""Runs a search: its clock, its worker processes and its failures; and the server's queue."""
