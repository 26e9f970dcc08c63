"""Benchmarks of the speed targets. Run `python -m benchmarks` from the root of a checkout."""
