# A double-layer grid roof of 200 pin-ended tubes, 15 m square, under 1.5 kN/m2.
defaults:
  - tables
  - _self_
nodes: ../data/space_truss/nodes.csv # with the loads and masses, which include the bars' own weight
members: ../data/space_truss/members.csv # tubes of S235, in six groups
