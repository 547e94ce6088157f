# No structure, for a method that needs none.
_target_: models.nothing.NoModel
