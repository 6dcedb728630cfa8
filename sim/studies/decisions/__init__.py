"""Choosing between policies: compare, sweep, tornado, optimize and frontier."""
