"""Trips between cities: downloaded, routed or estimated."""
