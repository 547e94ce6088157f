# @package _global_
model:
  imperfection: 0.2 # m, in the lowest buckling mode, which bows members
