"""The Hydra configuration groups. A package, so that they are found after installation."""
