# @package _global_
# A two-storey shear frame whose two frequencies fit two different pairs of storey stiffnesses.
defaults:
  - override /method: update
  - override /model: formula
  - override /uncertainty: variables

model:
  constants: {k: 29.7e6, m1: 16531, m2: 16131} # N/m, kg, kg
  expression: # the square of each frequency over the square of the measured one, 3.13 Hz and 9.83 Hz
    first: k * ((x1 + x2)/m1 + x2/m2 - sqrt(((x1 + x2)/m1 - x2/m2)^2 + 4*x2^2/(m1*m2))) / 2 / (2*pi*3.13)^2 # no unit
    second: k * ((x1 + x2)/m1 + x2/m2 + sqrt(((x1 + x2)/m1 - x2/m2)^2 + 4*x2^2/(m1*m2))) / 2 / (2*pi*9.83)^2 # no unit
uncertainty:
  variables: # factors on the stiffness k, of the lower storey and of the upper
    x1: {distribution: lognormal, mean: 1.8855, std: 1} # no unit
    x2: {distribution: lognormal, mean: 1.4419, std: 1} # no unit
method:
  measurements:
    first: {value: 1, std: 0.0625} # no unit
    second: {value: 1, std: 0.0625} # no unit
