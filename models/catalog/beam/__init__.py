"""Beams under a moving load: their layout, the bounds on their inputs, and their readings."""
