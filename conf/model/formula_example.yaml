# Resistance less load.
defaults: [formula, _self_]
expression: R - S # in the unit of its variables
