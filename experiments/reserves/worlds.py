"""Worlds drawn at random, and what a unit of a world costs on average."""

import numpy as np
from scipy import stats

from experiments.reserves.fleets import YEAR, Part, World

_DAYS = ("2025-03-31", "2025-06-30", "2025-09-30", "2025-12-31")


def random_world(seed: int) -> World:
    """Some 29,000 units, the oldest of which have just finished their cover or did up to two years ago."""
    rng = np.random.default_rng([seed, 1])
    years, count = int(rng.integers(1, 6)), int(rng.integers(2, 11))
    parts = []
    for number, claims in enumerate(rng.uniform(0.25, 0.6) * rng.dirichlet(np.full(count, 2))):
        cost, by_distance = float(np.exp(rng.uniform(np.log(100), np.log(2000)))), bool(rng.random() < 0.4)
        laws = [(1.0, rng.uniform(1, 3) if by_distance else rng.uniform(0.5, 2.5), by_distance)]
        if rng.random() < 0.2:  # a bathtub
            laws = [(0.4, rng.uniform(0.4, 0.8), False), (0.6, rng.uniform(2.5, 4), by_distance)]
        parts += [
            Part(f"Part {number + 1}", share * claims * (3 / years) ** shape, shape, cost, used)
            for share, shape, used in laws
        ]
    months, km, ago = 12 * years + int(rng.integers(0, 25)), rng.uniform(10_000, 30_000), rng.integers(5, 15)
    return World(
        parts=tuple(parts),
        months=months,
        per_month=29_000 // months,
        as_of=str(rng.choice(_DAYS)),
        cover_years=years,
        cover_km=round(years * km * rng.uniform(0.8, 1.6), -3),
        median_km_a_year=km,
        median_delay_days=rng.uniform(10, 110),
        summer_swing=rng.uniform(0, 0.9),
        bad_months_ago=(int(ago) + 2, int(ago)),
        bad_factor=rng.uniform(3, 8),
        inflation=rng.uniform(0, 0.12),
        rush=rng.uniform(0, 0.1),
    )


def unit_cost(world: World, effects: set[str]) -> float:
    """The mean cost of an ordinary unit sold on the as-of date, by quadrature, with the seasons averaged."""
    use = stats.lognorm.ppf((np.arange(2000) + 0.5) / 2000, 0.5) if "mileage" in effects else np.ones(1)
    ends = np.full(use.size, float(world.cover_years))
    if "mileage" in effects:
        ends = np.minimum(ends, world.cover_km / world.median_km_a_year / use)
    growth, levels = 1 + world.inflation * ("inflation" in effects), (np.arange(200) + 0.5) / 200
    parts, cost = world.parts if "parts" in effects else (world.single,), 0.0
    for part in parts:
        claims = part.claims * (ends / 3 * use**part.by_distance) ** part.shape
        prices = (growth ** np.outer(ends, levels ** (1 / part.shape))).mean(axis=1)
        cost += part.cost * float(np.mean(claims * prices))
    if "rush" in effects:
        price = parts[-1].cost * growth ** (world.cover_years - 15 / YEAR)
        cost += world.rush * float(np.mean(ends == world.cover_years)) * price
    return cost
