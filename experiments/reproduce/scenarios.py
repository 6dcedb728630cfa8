"""From the terms of `analytic` to those of a scenario."""

from dataclasses import asdict, is_dataclass
from typing import Any

from analytic.lifetimes import Life
from analytic.papers.usage_intensity import Intensity, LinearIntensity
from analytic.usage import Distribution


def distribution_entry(life: Life) -> dict[str, Any]:
    """A Weibull, exponential, lognormal, gamma or uniform life, as a scenario spells it."""
    if not is_dataclass(life):
        raise ValueError(f"no scenario can hold {life!r}")
    return {"model": type(life).__name__.lower(), **asdict(life)}


def usage_rate_entry(usage_rate: Distribution) -> float | dict[str, Any]:
    """One rate, observed rates or a distribution, as a scenario spells it."""
    if isinstance(usage_rate, Life):
        return distribution_entry(usage_rate)
    return {"model": "empirical", "values": list(usage_rate)} if isinstance(usage_rate, tuple) else usage_rate


def intensity_entry(intensity: Intensity) -> dict[str, Any]:
    """A linear intensity, as a scenario spells that life."""
    if not isinstance(intensity, LinearIntensity):
        raise ValueError(f"no scenario can hold {intensity!r}")
    return {"model": "linear_usage", **asdict(intensity)}
