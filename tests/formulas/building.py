"""Small scenarios, written briefly."""

import sim


def weibull(scale, shape):
    return {"model": "weibull", "scale": scale, "shape": shape}


def exponential(mean):
    return {"model": "exponential", "mean": mean}


def part(life, action="minimal_repair", cost=100, on_failure=None, **keys):
    return {"life": life, "on_failure": {"action": action, "cost": cost, **(on_failure or {})}, **keys}


def scenario(*parts, cover=({"time": 2},), **keys):
    """The parts are named a, b, c and the stages 0, 1, 2."""
    stages = [{"name": f"stage {k}", **stage} for k, stage in enumerate(cover)]
    return sim.Scenario.from_dict(
        {"components": dict(zip("abc", parts, strict=False)), "cover": stages, **keys}
    )


def priced(*parts, **keys):
    built = scenario(*parts, **keys)
    assert sim.why_not_exact(built) is None
    return sim.exact(built)
