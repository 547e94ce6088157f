# @package _global_
# A continuous beam whose spans' stiffnesses are uncertain by themselves. The readings are simulated.
defaults:
  - override /method: interval
  - override /model: beam

model:
  length: 4.0 # m
  supports: [0.0, 2.0, 4.0] # m
  gauges: 19 # evenly spaced
uncertainty:
  regions: # of the beam, each with bounds on a factor on its stiffness
    - {start: 0.0, end: 2.0, factor: [0.9, 1.1]} # m, m, no unit
    - {start: 2.0, end: 4.0, factor: [0.9, 1.1]} # m, m, no unit
