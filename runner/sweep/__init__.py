"""A sweep: its points, its parent run in MLflow, and its summary."""

from models.moved import forwarding

__getattr__ = forwarding(__name__)
