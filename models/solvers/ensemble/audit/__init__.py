"""OpenSees' audit of the ensemble solver: replaying a history, and repeating other analyses."""
