# @package _global_
# The least embodied carbon, from each material's carbon per cubic metre.
objective: carbon
