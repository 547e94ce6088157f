"""Tables and records as people save them. Each reader converts to SI units once."""

from models.moved import forwarding

__getattr__ = forwarding(__name__)
