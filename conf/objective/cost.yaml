# @package _global_
# The least cost, from each material's cost per cubic metre.
objective: cost
