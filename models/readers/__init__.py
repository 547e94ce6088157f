"""Readers of the files that users bring. Each converts to SI units once."""
