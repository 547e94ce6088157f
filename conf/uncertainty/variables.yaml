# Your own random variables or intervals.
defaults: [_variables, _self_]
_target_: models.uncertainty.variables.inputs.Variables
