"""From the terms of `analytic` to those of a scenario."""

from dataclasses import asdict, is_dataclass
from typing import Any

from analytic.lifetimes import Life


def distribution_entry(life: Life) -> dict[str, Any]:
    """A Weibull, exponential, lognormal, gamma or uniform life, as a scenario spells it."""
    if not is_dataclass(life):
        raise ValueError(f"no scenario can hold {life!r}")
    return {"model": type(life).__name__.lower(), **asdict(life)}
