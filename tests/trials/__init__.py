"""Random trials: seeded ordinary studies, their independent truth, and every method's answer against it."""
