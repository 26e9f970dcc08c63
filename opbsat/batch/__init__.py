"""Many instances, resumably, on one machine or a cluster."""
