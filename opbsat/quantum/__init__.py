"""State vectors, measurements and circuits."""
