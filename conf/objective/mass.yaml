# @package _global_
# The least mass, from each material's unit_weight.
objective: mass
