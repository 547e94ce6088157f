"""The two finite-element solvers, the mechanics that they share, and the checks of their results."""
