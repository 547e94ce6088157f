# Your own formula, or else the three limit states of Youn and Choi's design problem.
defaults: [formula, _self_]
expression: min(x1^2 * x2 / 20 - 1, (x1 + x2 - 5)^2 / 30 + (x1 - x2 - 12)^2 / 120 - 1, 80 / (x1^2 + 8 * x2 + 5) - 1) # no unit
