"""`python -m sim` is the `warrantysim` command."""

from sim.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
