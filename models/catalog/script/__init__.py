"""`model=script`: the user's own OpenSeesPy code."""
