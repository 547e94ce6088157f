# @package _global_
model:
  rings: 7 # in place of 6
