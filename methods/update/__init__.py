"""Bayesian updating from measurements and survived loads."""

from methods.update.method import Update
from methods.update.observations import Measurement, Survival

__all__ = ["Measurement", "Survival", "Update"]
