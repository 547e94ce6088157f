"""Seismic reliability by probability density evolution (Xu and Yuan)."""

from methods.pdem.method import Pdem

__all__ = ["Pdem"]
