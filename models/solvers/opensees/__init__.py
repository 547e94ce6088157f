"""The OpenSees solver. `solver.OpenSeesSolver` is its entry point."""
