"""The independent checkers. They share no code with the solvers."""
