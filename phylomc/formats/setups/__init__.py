"""A run's model, from the columns of its trace and from the NEXUS block or XML that set the run up."""
