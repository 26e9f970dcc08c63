"""Pictures of bases and protocols."""
