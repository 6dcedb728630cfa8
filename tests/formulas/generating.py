"""Seeded random scenarios across every key that the formulas read."""

import numpy as np

import sim


class Generator:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.has_usage = self.chance(0.5)

    def chance(self, probability):
        return self.random.random() < probability

    def number(self, low, high):
        """Often a round number, so that times coincide."""
        value = self.random.uniform(low, high)
        rounded = round(value * 2) / 2
        return rounded if low <= rounded <= high and self.chance(0.5) else round(value, 3)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def some(self, probability, **keys):
        return {key: value for key, value in keys.items() if self.chance(probability)}

    def distribution(self, size):
        return self.pick(
            {"model": "weibull", "scale": size, "shape": self.number(1.5, 3)},
            {"model": "lognormal", "mu": float(np.log(size)), "sigma": self.number(0.1, 0.4)},
            {"model": "gamma", "shape": 6, "scale": size / 6},
            {"model": "uniform", "low": size / 2, "high": size * 2},
            {"model": "empirical", "values": [size * 2, size / 2, size, size]},
        )

    def simple_life(self):
        scale = self.number(1.5, 5)
        options = [
            {"model": "weibull", "scale": scale, "shape": self.number(0.5, 2.5)},
            {"model": "exponential", "mean": scale},
            {"model": "lognormal", "mu": self.number(0, 1.5), "sigma": self.number(0.4, 1.2)},
            {"model": "gamma", "shape": self.number(0.5, 3), "scale": scale / 2},
        ]
        if self.has_usage:
            options.append(
                {"model": "weibull_usage", "scale": scale, "shape": 1.5, "exponent": self.number(0.5, 1)}
            )
        return self.pick(*options)

    def upgrade(self):
        return {"degree": self.pick(0, 1, self.number(0.1, 0.9)), "cost": self.pick(0, 30, 45.5)}

    def component(self, action):
        cost = self.pick(40, 75, 100, 12.34, self.distribution(80))
        on_failure = {"action": action, "cost": cost, **self.some(0.15, unclaimed=self.number(0.1, 0.6))}
        part = {"on_failure": on_failure, "life": self.simple_life()}
        kind = self.pick(
            "simple", "simple", "simple", "linear", "linear", "mixture", "risks", "redundant", "uniform"
        )
        if kind == "redundant":
            members = {name: {"life": self.simple_life()} for name in "xyz"}
            members["x"] |= {"age": 1.5, **self.some(0.5, upgrade=self.upgrade())}
            return part | {"life": {"model": "k_out_of_n", "k": self.pick(1, 2, 3), "members": members}}
        if kind == "uniform" and action == "replace":
            return part | {"life": {"model": "uniform", "low": self.pick(0, 0.5), "high": self.number(1, 3)}}
        if self.chance(0.5):
            part["age"] = self.distribution(1) if self.chance(0.25) else self.number(0.5, 3)
            part |= self.some(0.6, upgrade=self.upgrade())
        if kind == "linear" and self.has_usage:
            part["life"] = {
                "model": "linear_usage",
                "base": 0.1,
                "per_rate": 0.1,
                "per_age": 0.1,
                "per_usage": 0.05,
            }
            if "upgrade" in part and self.chance(0.6):
                part |= {"past_usage": 2, "upgrade": part["upgrade"] | {"reduces": "intensity"}}
        elif kind == "mixture":
            batches = [{"share": share, "life": self.simple_life()} for share in (0.25, 0.75)]
            part["life"] = {"model": "mixture", "batches": batches}
        elif kind == "risks":
            part["life"] = {"model": "competing_risks", "lives": [self.simple_life(), self.simple_life()]}
        return part

    def limits(self, low, high):
        limits = {"time": self.number(low, high)}
        return limits | ({"usage": self.number(low, high)} if self.has_usage and self.chance(0.6) else {})

    def programme(self, names):
        programme = {"every": self.limits(0.4, 1.5), "cost": self.pick(0, 10, 15)}
        fraction = {"fraction": self.pick(1, 0.5, 0.8), "of": self.pick("all", "unmaintained", "interval")}
        programme |= self.pick(
            {"replace": True}, {"removes": {"age": self.number(0.2, 1.5)}}, *[{"removes": fraction}] * 3
        )
        programme |= self.some(
            0.3,
            duration=self.number(0.05, 0.5),
            first=self.limits(0.2, 1),
            count=self.pick(0, 1, 2),
            components=[self.pick(*names)],
        )
        if self.has_usage:
            programme |= self.some(
                0.25, usage_class=self.pick({"above": 1}, {"up_to": 1}, {"above": 0.5, "up_to": 1.5})
            )
        return programme

    def terms(self):
        return self.some(0.2, deductible=self.pick(10, 50), claim_cap=self.pick(30, 60), pro_rata=True)

    def stage(self, index, names):
        stage = {"name": f"stage {index}", **self.limits(1, 3), **self.terms()}
        if "usage" in stage and self.chance(0.15):
            stage["shape"] = "l_shape"
        stage["maintenance"] = [self.programme(names) for _ in range(self.pick(0, 0, 1, 1, 2))]
        own = self.terms() | (self.limits(0.5, 2) if self.chance(0.5) else {})
        if index:
            own |= self.some(0.5, upgrade=self.upgrade())
            stage |= self.some(0.4, take_up=self.number(0.2, 0.9))
        return stage | ({"components": {self.pick(*names): own}} if own and self.chance(0.4) else {})

    def interactions(self, names):
        pairs = [(one, other) for one in names for other in names if one != other]
        links = [{"type": "induce", "probability": 0.4}, {"type": "rate", "coefficient": 0.2}]
        return [
            {"from": one, "to": other, **link} for one, other in pairs for link in links if self.chance(0.3)
        ]

    def scenario(self):
        scenario = self.some(0.25, discount_rate=self.number(0.02, 0.4), frailty=self.number(0.1, 0.6))
        scenario |= self.some(0.3, upgrade_setup_cost=20)
        if self.has_usage:
            scenario["usage_rate"] = self.pick(1, 1.3, *[self.distribution(1)] * 4)
        if self.chance(0.1):
            stage = {"name": "renewing", "renewing": True, **self.limits(0.5, 1), **self.terms()}
            later = [{"name": "later", **self.limits(1, 2), **self.terms()}] * self.pick(0, 1)
            return scenario | {"components": {"a": self.component("replace")}, "cover": [stage, *later]}
        if self.chance(0.12):
            part = self.component(self.pick("replace", "replace", "minimal_repair"))
            part["replace_at"] = {"age": self.number(0.5, 2), "cost": 25}
            return scenario | {"components": {"a": part}, "cover": [{"name": "only", **self.limits(1, 6)}]}
        names = "abc"[: self.pick(1, 2, 2, 3)]
        components = {
            name: self.component("replace" if self.chance(0.3) else "minimal_repair") for name in names
        }
        cover = [self.stage(index, names) for index in range(self.pick(1, 1, 2, 3))]
        if any("duration" in programme for stage in cover for programme in stage["maintenance"]):
            scenario |= self.some(0.5, downtime_cost=50)
        if len(cover) == 1:
            cover[0] |= self.some(0.15, total_cap=150)
        scenario |= self.some(0.4, interactions=self.interactions(names))
        return scenario | {"components": components, "cover": cover}


def priced_scenario(seed):
    """The first of the seed's scenarios that is valid and has an exact value."""
    for attempt in range(1000):
        try:
            scenario = sim.Scenario.from_dict(Generator([seed, attempt]).scenario())
        except sim.InputError:
            continue
        if sim.exact(scenario) is not None:
            return scenario
    raise AssertionError("the formulas cover none of the generated scenarios")
