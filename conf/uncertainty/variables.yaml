# Your own random variables or intervals.
defaults: [_variables, _self_]
_target_: models.variables.inputs.Variables
