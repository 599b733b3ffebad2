"""Ways to find a plan and to better it. None of them proves anything."""
