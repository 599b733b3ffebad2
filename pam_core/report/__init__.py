"""Sentences, tables, maps and files about an answer. Start at api.py."""
