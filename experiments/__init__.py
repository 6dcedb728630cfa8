"""Reproductions of the papers, benchmarks and studies. Run from a checkout: `python -m experiments`."""
