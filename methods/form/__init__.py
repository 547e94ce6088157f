"""The first-order reliability method."""

from methods.form.method import Form

__all__ = ["Form"]
