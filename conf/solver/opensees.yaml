# OpenSees: corotational fibre beams, Newmark's average acceleration.
_target_: models.solvers.opensees.solver.OpenSeesSolver
time_step: null # s; null for the shorter of 0.02 s and a 25th of the fundamental period in the shaken directions
tolerance: 1.0e-7 # m and rad, on the norm of an iteration's displacement increment
load_tolerance: 1.0e-5 # relative, to which a limit load is located
audit: null # 0 turns off the repeats with half the step and twice the mesh
