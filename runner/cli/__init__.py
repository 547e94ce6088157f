"""The command line: its entry point, its commands and its help."""

from models.moved import forwarding

__getattr__ = forwarding(__name__)
