"""Closed forms and quadrature for warranty costs, on NumPy and SciPy alone."""
