"""The SimPy engine, its compiled twin, and running either on workers."""
