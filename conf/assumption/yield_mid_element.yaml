# @package _global_
model:
  yield_rule: mid_element # as an element with one integration point sees it
