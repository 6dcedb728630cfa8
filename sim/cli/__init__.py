"""The `warrantysim` command. Each subcommand is a thin wrapper over the function of the same name."""

from sim.cli.application import main

__all__ = ["main"]
