"""Monte Carlo simulation."""

from methods.mc.method import MonteCarlo

__all__ = ["MonteCarlo"]
