# Our compiled solver: OpenSees' mechanics for many samples at once, checked by OpenSees in every run.
defaults: [opensees, _self_]
_target_: models.ensemble.solver.EnsembleSolver
audit: null # how many analyses OpenSees repeats in full; 0 for none; null for what audit_share pays for
audit_share: 0.25 # of the study's time; it takes the leading part of a record where the whole does not fit
