"""The ensemble solver: the mechanics of our OpenSees model, for several samples at once on vector instructions."""
