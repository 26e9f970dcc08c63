"""Solver-free algorithms."""
