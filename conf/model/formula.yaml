# A limit state as arithmetic, which fails under zero.
_target_: models.catalog.formula.Formula
expression: null # such as R - S; or a list of them, or a mapping by name, for a system
constants: null # fixed values by name
