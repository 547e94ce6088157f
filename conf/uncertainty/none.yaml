# Every input at its nominal value.
_target_: models.nothing.NoUncertainty
