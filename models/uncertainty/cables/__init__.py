"""Fabricated cables, and the errors in their lengths."""
