# Simulated ground motions of two random variables, fitted to the site's spectrum.
defaults: [_variables, _self_]
_target_: models.uncertainty.motion.generator.GroundMotion
site: ${site} # the soil and the target spectrum
points: 610 # motions; Fibonacci numbers give the most even lattices
sampling: lattice # or random: classical spectral representation, for Monte Carlo checks
fitted_on: lattice # or samples: what the spectrum of random motions is fitted on
duration: 20.0 # s, the leading part that shakes the structure
directions: null # factors along x, y and z; null for the site's code: [1, 0.85, 0.65] in GB 50011
independent_directions: null # whether each direction has its own history; null for the site's code: false in GB 50011
corrections: 6 # passes of the fit to the target spectrum
mean_peak: 2.0 # m/s2, before the fit
length: 30.0 # s, generated and fitted
dt: 0.01 # s
frequencies: 1601 # harmonics
frequency_step: 0.15 # rad/s
