"""The public functions and their results. They choose a solver, and hold no algorithm."""
