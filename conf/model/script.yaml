# Your own OpenSeesPy code, in a function evaluate(**inputs) that returns a dict.
_target_: models.catalog.script.script.Script
path: ??? # the Python file
constants: null # fixed inputs by name
files: [] # data files that it reads under names that it computes
