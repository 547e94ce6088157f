# A double-layer grid roof of 200 pin-ended tubes, 15 m square, under 1.5 kN/m2.
defaults:
  - tables
  - _self_
nodes: ../data/space_truss/nodes.csv # with the masses of both load cases
members: ../data/space_truss/members.csv # tubes of S235, in six groups
loads: ../data/space_truss/loads.csv # dead, with the bars' own weight, and snow; each has the factor 1
bow: 0.001 # each bar's crookedness over its length
