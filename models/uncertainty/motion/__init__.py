"""Earthquake ground motion, generated or recorded, and its spectra."""
