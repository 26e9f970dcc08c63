"""The objects of the theory. Imports nothing else from opbsat."""
