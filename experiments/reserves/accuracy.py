"""How far the outstanding cost is from the truth on made-up fleets."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

import sim
from experiments.reserves.fleets import EFFECTS, Part, World, make
from experiments.reserves.worlds import random_world, unit_cost

Case = tuple[str, Collection[str], World]

_BATHTUBS = (
    Part("Inverter", 0.10, 0.4, 700),
    Part("Inverter", 0.12, 4.0, 700),
    Part("Pump", 0.05, 0.7, 250),
    Part("Pump", 0.25, 3.0, 250, by_distance=True),
)
_MANY = tuple(
    Part(f"Part {n}", 0.08 / n, 0.6 + (n * 7 % 10) / 5, 100 + 150 * (n * 3 % 7), by_distance=n % 2 == 0)
    for n in range(1, 41)
)
EACH_EFFECT: list[Case] = [
    ("none", (), World()),
    *((effect, (effect,), World()) for effect in EFFECTS if effect != "batch"),
    ("parts, batch", ("parts", "batch"), World()),
    ("all", EFFECTS, World()),
    ("all, 20 months of sales", EFFECTS, World(months=20)),
]
OTHER_WORLDS: list[Case] = [
    ("12 months or 15,000 km", EFFECTS, World(months=30, per_month=2000, cover_years=1, cover_km=15_000)),
    ("60 months or 100,000 km", EFFECTS, World(months=72, per_month=400, cover_years=5, cover_km=100_000)),
    ("a median of 35,000 km a year", EFFECTS, World(median_km_a_year=35_000)),
    ("bathtub curves", EFFECTS, World(parts=_BATHTUBS, bad_factor=3)),
    ("40 parts, most of them rare", EFFECTS, World(parts=_MANY)),
    ("a median delay of 120 days", EFFECTS, World(median_delay_days=120)),
    ("prices up 15% a year, a rush of 15%", EFFECTS, World(inflation=0.15, rush=0.15)),
    ("8% retired a year, as of 30 June", EFFECTS, World(retired_a_year=0.08, as_of="2025-06-30")),
    ("each year's units 12% better", EFFECTS, World(drift=-0.12)),
    ("no column that names the part", EFFECTS, World(names_parts=False)),
]


def table(cases: list[Case], seeds: range) -> Iterator[str]:
    return _table((name, [_score(effects, seed, world) for seed in seeds]) for name, effects, world in cases)


def random_worlds(seeds: range) -> Iterator[str]:
    """Each fleet has a world of its own. The rows part them by the length of the records."""
    rows: dict[str, list[tuple[float, ...]]] = {"under 6 months": [], "6 to 24 months": []}
    for seed in _more(seeds):
        world = random_world(seed)
        name = list(rows)[world.months - 12 * world.cover_years >= 6]
        rows[name].append(_score(EFFECTS, seed, world))
    return _table((f"sales for the cover and {name} more", scores) for name, scores in rows.items() if scores)


def _more(seeds: range) -> range:
    """Ten times as many seeds, as the worlds differ widely."""
    return range(10 * seeds.start - 9, 10 * seeds.stop - 9)


def _table(rows: Iterable[tuple[str, list[tuple[float, ...]]]]) -> Iterator[str]:
    yield "| the records have | bias | RMS error | interval held | half-width | with alerts | additive RMS |"
    yield "| --- | ---: | ---: | ---: | ---: | ---: | ---: |"
    for name, scores in rows:
        error, held, width, alerted, additive = np.array(scores).T
        rms, theirs = (np.sqrt(np.mean(each**2)) for each in (error, additive))
        yield (
            f"| {name} | {error.mean():+.1%} | {rms:.1%} | {held.sum():.0f}/{len(scores)} | "
            f"{width.mean():.1%} | {alerted.sum():.0f}/{len(scores)} | {theirs:.1%} |"
        )


def _score(effects: Collection[str], seed: int, world: World) -> tuple[float, ...]:
    fleet = make(effects, seed, world)
    result = sim.forecast(fleet.claims, sales=fleet.units, seed=1, **fleet.terms)
    assert result.cost
    assert result.cost.outstanding
    mean, (low, high), truth = (
        result.cost.outstanding.mean,
        result.cost.outstanding.interval,
        fleet.outstanding,
    )
    additive = result.cross_checks["additive"].outstanding or 0
    return (
        mean / truth - 1,
        low <= truth <= high,
        (high - low) / 2 / mean,
        bool(result.alerts),
        additive / truth - 1,
    )


def longer_warranty(seeds: range) -> Iterator[str]:
    """A unit's cost under a third more time and distance, by the scenario fitted under the present cover."""
    yield "| the records have | fleets | bias | RMS error | within 8% | worst |"
    yield "| --- | ---: | ---: | ---: | ---: | ---: |"
    for name, effects, worlds in (
        ("parts, mileage, delay", {"parts", "mileage", "delay"}, dict.fromkeys(seeds, World())),
        ("all", set(EFFECTS), dict.fromkeys(seeds, World())),
        ("all, in random worlds", set(EFFECTS), {seed: random_world(seed) for seed in _more(seeds)}),
    ):
        errors = np.array([_longer_error(effects, seed, world) for seed, world in worlds.items()])
        rms, close, worst = np.sqrt(np.mean(errors**2)), np.sum(np.abs(errors) <= 0.08), max(errors, key=abs)
        yield f"| {name} | {errors.size} | {errors.mean():+.1%} | {rms:.1%} | {close} | {worst:+.1%} |"


def _longer_error(effects: set[str], seed: int, world: World) -> float:
    fleet = make(effects, seed, world)
    longer = replace(world, cover_years=world.cover_years * 4 / 3, cover_km=world.cover_km * 4 / 3)
    scenario = sim.fit(fleet.claims, sales=fleet.units, **fleet.terms).scenario()
    scenario = scenario.with_parameters(cover=12 * longer.cover_years, usage_limit=longer.cover_km)
    return sim.run(scenario, runs=1_000_000, seed=1).cost.mean / unit_cost(longer, effects) - 1
