# No structure, for a method that needs none.
_target_: models.catalog.no_model.NoModel
