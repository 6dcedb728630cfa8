"""Mergeable summaries of simulated runs, their intervals, and risk measures."""
