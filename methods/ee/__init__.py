"""Which members to inspect, by improved elementary effects (Li et al.)."""

from methods.ee.method import ElementaryEffects

__all__ = ["ElementaryEffects"]
