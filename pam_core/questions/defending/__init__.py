"""The analyses that answer a council's questions. Each is written once, against the interface `Solved`."""
