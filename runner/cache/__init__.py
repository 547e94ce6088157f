"""Finished analyses, kept so that no study does one twice."""
