"""A question as arrays: building it, scoring a solution, and turning that into a Plan."""
