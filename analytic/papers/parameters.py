"""A check that the papers' models make of their parameters."""

import math


def require_non_negative(model: object, *names: str) -> None:
    """Raise `ValueError` for the first of the model's attributes that is negative or not finite."""
    for name in names:
        if not 0 <= (value := getattr(model, name)) < math.inf:
            raise ValueError(f"{name} must be finite and at least 0, not {value}")
