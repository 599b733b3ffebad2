"""Public data: what is bundled, and the pinned downloads with their cache."""
