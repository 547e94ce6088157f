"""Compose, validate, run and record an experiment. It knows no method and no model by name."""
