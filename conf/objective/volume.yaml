# @package _global_
# The least volume of all materials together.
objective: volume
