"""Tolerances for the length of cables, by the first-order second-moment index (Guo et al.)."""

from methods.fosm.method import Fosm

__all__ = ["Fosm"]
