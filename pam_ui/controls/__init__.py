"""Input controls. Each shows a part of the workspace and changes it."""
