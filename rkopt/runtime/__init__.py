"""Devices, threads, files and the cache of compiled code."""
