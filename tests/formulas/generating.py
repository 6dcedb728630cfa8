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
        table = {"ages": [0.4, 1.1, scale, 7], "cumulative_hazards": [0.1, 0.6, 0.8, 2.5]}
        options.append({"model": "piecewise_weibull", **table, "usage_power": 0.8 * self.has_usage})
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


class PolicyGenerator(Generator):
    """Adds one `feature` that has a formula, and now and then others, which may have none."""

    FEATURES = ("kijima", "choices", "lemon", "markov", "renews_to", "service_terms")

    def __init__(self, seed, feature):
        super().__init__(seed)
        self.feature = feature

    def newer_life(self, size):
        return self.pick(
            {"model": "normal", "mean": size, "sd": size * self.number(0.2, 1)},
            {"model": "gompertz", "scale": 2 * size, "shape": self.number(0.5, 2)},
            {"model": "loglogistic", "scale": size, "shape": self.number(6, 9)},
            {"model": "weibull", "scale": size, "shape": self.number(0.8, 2.5), "location": size / 4},
        )

    def simple_life(self):
        return self.newer_life(self.number(1.5, 3)) if self.chance(0.3) else super().simple_life()

    def distribution(self, size):
        return self.newer_life(size) if self.chance(0.2) else super().distribution(size)

    def rule(self):
        conditions = [
            "chance(0.3)",
            "not chance(0.6) and part.failures != 1",
            "part.failures + 1 >= 2",
            "repair.cost > 80",
            "70 <= repair.cost / 2 + 30 < 90 or chance(0.1)",
            "repair.cost * (1 + part.failures) > 150",
        ]
        costs = [150, self.distribution(120), "2 * repair.cost", "min(repair.cost, 90) + 9 * part.failures"]
        return {"when": self.pick(*conditions), "action": "replace", **self.some(0.7, cost=self.pick(*costs))}

    def add_kijima(self, scenario):
        scenario["components"]["a"]["on_failure"] |= {"action": "kijima1", "q": self.pick(0, 0.3, 0.8)}

    def add_choices(self, scenario):
        limit = {"cost": self.pick(150, self.distribution(100))}
        limit |= self.pick({"at_failure": 2}, {"quote_above": 75}, {"at_failure": 3, "quote_above": 90})
        rules = [self.rule() for _ in range(self.pick(1, 1, 2))]
        choice = self.pick({"or_replace": limit}, {"rules": rules}, {"rules": rules, "or_replace": limit})
        scenario["components"]["a"]["on_failure"] |= {"action": "minimal_repair", **choice}

    def add_lemon(self, scenario):
        for stage in scenario["cover"]:
            if stage is scenario["cover"][-1] or self.chance(0.5):
                stage["lemon"] = {"claims": self.pick(1, 2, 3), "refund": self.pick(0, 300)}

    def add_markov(self, scenario):
        for name in "abc":
            duration = self.pick(0, *[{"model": "exponential", "mean": self.number(0.1, 0.6)}] * 3)
            life = {"model": "exponential", "mean": self.number(0.5, 2)}
            if self.has_usage and self.chance(0.3):
                life = {"model": "linear_usage", "base": 0.3, "per_rate": 0.5}
            repair = self.component("replace")["on_failure"] | {"duration": duration}
            scenario["components"][name] = {"life": life, "on_failure": repair}
        members = self.pick(["b", "a"], ["c", "a", "b"])
        group = {"components": members, "needs": self.pick(1, len(members) - 1), "standby": self.chance(0.5)}
        scenario |= self.some(0.8, redundancy=[group], downtime_cost=200)
        for stage in scenario["cover"]:
            stage.pop("maintenance", None)

    def add_renews_to(self, scenario):
        cover = [{"name": f"stage {k}", **self.limits(0.3, 0.7), **self.terms()} for k in range(3)]
        cover[0]["renewing"] = True
        cover[1]["renews_to"] = self.pick("stage 0", "stage 0", "stage 1")
        cover[2] |= self.some(0.5, renews_to=self.pick("stage 0", "stage 1"))
        scenario |= {"components": {"a": self.component("replace")}, "cover": cover[: self.pick(2, 3)]}

    def add_service_terms(self, scenario):
        for stage in scenario["cover"]:
            stage["maintenance"] = stage.get("maintenance") or [self.programme(["a"])]
            for programme in stage["maintenance"]:
                programme |= self.some(
                    0.6, hazard_factor=self.pick(0.7, 1.2), customer_share=self.pick(0.3, 1)
                )

    def add_unpriced(self, scenario):
        repair, stage = scenario["components"]["a"]["on_failure"], scenario["cover"][-1]
        service = {"every": {"time": 0.5}}
        holder, keys = self.pick(
            (repair, {"cost": "50 + 20 * part.age"}),
            (repair, {"unclaimed": "0.5 if unit.time > 1 else 0"}),
            (repair, {"hazard_factor": 1.1}),
            (repair, {"rules": [{"when": "chance(0.3)", "ends_cover": True}]}),
            (repair, {"also": [{"components": ["b"], "replace": True, "extra_cost": 30}]}),
            (stage, {"extends": {"time": 1}}),
            (stage, {"at_end": [{"when": "stage.claims == 0", "cost": 40}]}),
            (stage, {"lemon": {"claims": 2, "refund": "20 * stage.left"}}),
            (stage, {"maintenance": [service | {"cost": "10 * unit.time"}]}),
            (stage, {"maintenance": [service | {"rules": [{"when": "part.age > 1", "replace": True}]}]}),
            (stage, {"maintenance": [{"every": {"time": self.distribution(0.5)}, "cost": 10}]}),
        )
        holder |= keys

    def scenario(self):
        scenario = super().scenario() | self.some(0.3, inflation_rate=self.pick(-0.1, 0.05, 0.2))
        for feature in (
            self.feature,
            *[self.pick(*self.FEATURES, "unpriced", "unpriced")] * self.chance(0.5),
        ):
            getattr(self, f"add_{feature}")(scenario)
        return scenario


def priced_scenario(seed, feature=None):
    """The first of the seed's scenarios that is valid and has an exact value."""
    for attempt in range(1000):
        generator = PolicyGenerator([seed, attempt], feature) if feature else Generator([seed, attempt])
        try:
            scenario = sim.Scenario.from_dict(generator.scenario())
        except sim.InputError:
            continue
        if sim.exact(scenario) is not None:
            return scenario
    raise AssertionError("the formulas cover none of the generated scenarios")
