"""Solver adapters, and the worker processes that make them stoppable."""
