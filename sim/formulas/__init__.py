"""The bridge: which of the formulas in `analytic` price a scenario, recognised from its structure."""
