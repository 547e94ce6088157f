"""The ensemble solver: the mechanics of our OpenSees model, for eight samples at once on vector instructions."""
