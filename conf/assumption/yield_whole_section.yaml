# @package _global_
model:
  yield_rule: whole_section # in place of the first fibre
