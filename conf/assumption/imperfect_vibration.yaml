# @package _global_
model:
  imperfection: 0.2 # m
  imperfection_shape: vibration # the first mode of that
