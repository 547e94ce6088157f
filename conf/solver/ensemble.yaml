# Our compiled solver: OpenSees' mechanics for many samples at once, which OpenSees checks unless the audit is off.
defaults: [opensees, _self_]
_target_: models.solvers.ensemble.solver.EnsembleSolver
audit: null # analyses that OpenSees repeats in full; null for what audit_share pays for; 0 for no audit and no finer repeats
audit_share: 0.25 # of the study's time, for OpenSees: first to replay the most yielded sample, then to repeat others
