"""Checkable SAT and CP-SAT answers about multiqubit orthogonal product bases."""
