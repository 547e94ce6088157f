"""The system reliability index of an industrial building, by weighting its members (He et al.)."""

from methods.ahp.method import Ahp

__all__ = ["Ahp"]
