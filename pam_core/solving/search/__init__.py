"""Heuristics: construction, simulated annealing and large neighbourhood search. None of them proves anything."""
