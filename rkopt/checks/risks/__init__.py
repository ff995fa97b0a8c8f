"""Screening for the ways of failing that no limit covers: one file for each.

The criterion that would cover a way of failing hands out its risk. A code check that covers one
lists its name under `SectionCheck.covers`.
"""
