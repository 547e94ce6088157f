"""Morris' screening."""

from methods.morris.method import Morris

__all__ = ["Morris"]
