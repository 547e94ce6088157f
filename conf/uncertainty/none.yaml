# Every input at its nominal value.
_target_: models.uncertainty.no_uncertainty.NoUncertainty
