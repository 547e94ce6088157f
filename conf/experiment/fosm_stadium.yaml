# @package _global_
# Guo et al., section 4, on a look-alike roof: a check of the tolerances by length.
defaults:
  - override /method: fosm
  - override /model: stadium_roof

method:
  mode: check # with no tolerances given, they follow from the lengths
