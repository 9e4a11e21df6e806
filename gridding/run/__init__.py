"""Running a job over tiles, on threads or on a cluster."""
