# @package _global_
model:
  imperfection: 0.2 # m
  imperfection_shape: joints # with straight members
