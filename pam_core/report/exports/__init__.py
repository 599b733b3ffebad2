"""File formats. They know documents, tables and map layers, and nothing of any question."""
