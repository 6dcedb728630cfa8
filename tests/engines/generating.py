"""Random scenarios from the whole format. Round numbers are common, so that events tie."""

import random

from scipy import stats

import sim


class Generator(random.Random):
    def number(self, low, high):
        value = self.uniform(low, high)
        return max(round(value, 1), low) if self.random() < 0.6 else value

    def some(self, chance, **keys):
        return {key: value for key, value in keys.items() if self.random() < chance}

    def distribution(self, size):
        return self.choice(
            [
                {"model": "weibull", "scale": size, "shape": self.choice([0.5, 1, 2, self.uniform(0.7, 4)])},
                {"model": "exponential", "mean": size},
                {"model": "gamma", "shape": 3, "scale": size / 3},
                {"model": "lognormal", "mu": f"log({size})", "sigma": self.uniform(0.3, 1)},
                {"model": "uniform", "low": size / 2, "high": 30 * size},
            ]
        )

    def quantity(self, size):
        observed = {"model": "empirical", "values": [size / 2, size, size, 2 * size]}
        return self.choice([size, size, size, observed, self.distribution(size)])

    def simple_life(self):
        size = self.number(1, 3)
        if self.random() < 0.65:
            return self.distribution(size)
        return self.choice(
            [
                {"model": "linear_usage", "base": 0.1, "per_rate": 0.1, "per_age": 0.2, "per_usage": 0.1},
                {"model": "weibull_usage", "scale": 2 * size, "shape": 1.5, "exponent": 0.5},
                {"model": "scipy", "distribution": _FISK},
            ]
        )

    def upgrade(self):
        return {"degree": self.choice([0, 1, self.random()]), "cost": self.number(1, 30)}

    def life(self):
        if self.random() < 0.7:
            return self.simple_life()
        members = {
            name: {"life": self.simple_life(), **self.some(0.5, age=1, upgrade=self.upgrade())}
            for name in "xyz"
        }
        batches = [{"share": share, "life": self.simple_life()} for share in (0.3, 0.7)]
        return self.choice(
            [
                {"model": "competing_risks", "lives": [self.simple_life(), self.simple_life()]},
                {"model": "mixture", "batches": batches},
                {"model": "k_out_of_n", "k": self.randint(1, 3), "members": members},
            ]
        )

    def component(self, rare):
        action = self.choice(["minimal_repair", "replace", "kijima1", "kijima2"])
        on_failure = {"action": action, "cost": self.quantity(50)}
        on_failure |= self.some(rare, duration=self.quantity(0.1), unclaimed=0.3)
        if action.startswith("kijima"):
            on_failure["q"] = self.choice([0, 1, self.random()])
        if action != "replace":
            when = self.choice([{"at_failure": 2}, {"quote_above": 60}])
            on_failure |= self.some(rare, or_replace={"cost": self.quantity(80), **when})
        component = {"life": self.life(), "on_failure": on_failure}
        component |= self.some(rare, replace_at={"age": self.choice([0.3, 0.5, 1]), "cost": 7})
        if component["life"]["model"] != "k_out_of_n":
            age = self.choice([self.number(0, 2), {"model": "uniform", "low": 0, "high": 2}])
            component |= self.some(0.5, age=age, upgrade=self.upgrade())
        if component["life"]["model"] == "linear_usage" and self.random() < 0.5:
            component |= {"past_usage": 1, "upgrade": self.upgrade() | {"reduces": "intensity"}}
        return component

    def limits(self, low, high):
        time, usage = self.number(low, high), self.number(low, high)
        return self.choice([{"time": time}, {"time": time}, {"usage": usage}, {"time": time, "usage": usage}])

    def programme(self, names, rare):
        mark = self.choice(["all", "unmaintained", "interval"])
        effects = [
            {"removes": {"age": 0.3}},
            *[{"removes": {"fraction": 0.6, "of": mark}}] * 2,
            {"replace": True},
        ]
        programme = {
            "every": self.limits(0.3, 1),
            "cost": 5,
            **self.choice(effects),
            **self.some(0.3, duration=0.1),
        }
        usage_class = self.choice([{"above": 1}, {"up_to": 1}])
        chosen = self.sample(names, self.randint(1, len(names)))
        return programme | self.some(
            rare, first=self.limits(0.1, 1), count=2, components=chosen, usage_class=usage_class
        )

    def terms(self, rare):
        return self.some(rare, deductible=20, claim_cap=40, pro_rata=True, total_cap=90)

    def stage(self, number, names, rare):
        stage = {"name": f"stage {number}", **self.limits(0.5, 2.5), **self.terms(rare)}
        if "time" in stage and "usage" in stage:
            stage |= self.some(0.4, shape="l_shape")
        if self.random() < 0.15:
            stage |= {"renewing": True, "lemon": {"claims": 12, "refund": 0}}
        stage |= self.some(rare, lemon={"claims": 3, "refund": 200})
        stage["maintenance"] = [self.programme(names, rare) for _ in range(self.choice([0, 0, 1, 1, 2]))]
        own = self.some(0.5, time=0.7, usage=0.9) | self.terms(0.3)
        if number:
            stage |= self.some(rare, take_up=0.6)
            own |= self.some(0.5, upgrade=self.upgrade())
        return stage | self.some(2 * rare, components={self.choice(names): own})

    def interaction(self, source, target):
        kinds = [
            {"type": "induce", "probability": self.choice([1, self.random()])},
            {"type": "rate", "coefficient": self.number(0.1, 0.4)},
            {"type": "shock", "damage": {"model": "uniform", "low": 0, "high": 1}, "threshold": 1.5},
        ]
        return {"from": source, "to": target, **self.choice(kinds)}

    def scenario(self):
        rare = self.choice([0, 0.1, 0.3])  # the chance of each what-if key
        names = self.sample("abcd", self.randint(1, 4))
        linked = self.choice([0, 0.2, 0.5])
        pairs = [(one, other) for one in names for other in names if one != other and self.random() < linked]
        components = {name: self.component(rare) for name in names}
        rates = [
            1.0,
            {"model": "uniform", "low": 0.5, "high": 2},
            {"model": "empirical", "values": [0.5, 1, 2]},
        ]
        keys = self.some(0.3, discount_rate=0.1, upgrade_setup_cost=10) | self.some(rare, frailty=0.3)
        if any("duration" in component["on_failure"] for component in components.values()):
            keys["downtime_cost"] = 30
        return {
            "format": 1,
            "usage_rate": self.choice([*rates, {"model": "lognormal", "mu": 0, "sigma": 0.3}]),
            "components": components,
            "interactions": [self.interaction(*pair) for pair in pairs],
            "cover": [self.stage(number, names, rare) for number in range(self.choice([1, 1, 2, 3]))],
            **keys,
        }

    def plain_scenario(self):
        """One for the compiled engine's fast path."""
        components, serviced = {}, []
        for name in self.sample("abcd", self.randint(1, 4)):
            component = self.component(0) | {"age": self.choice([0, self.number(0, 2)])}
            component["on_failure"]["cost"] = self.number(1, 90)
            if component["on_failure"]["action"] == "minimal_repair":
                component["life"] = self.distribution(self.number(1, 3))
                serviced.append(name)
            else:
                component["life"] = {
                    "model": "weibull",
                    "scale": self.number(0.7, 3),
                    "shape": self.number(0.4, 4),
                }
            components[name] = component | {"past_usage": 0, "upgrade": self.upgrade()}
        stage = {"name": "only", **self.limits(0.5, 4), **self.some(0.3, deductible=20, claim_cap=40)}
        if serviced and self.random() < 0.5:
            stage["maintenance"] = self.programme(serviced, 0) | {"components": serviced}
        return {
            "format": 1,
            "usage_rate": 1.3,
            "components": components,
            "cover": [stage],
            "upgrade_setup_cost": 9,
        }


_FISK = stats.fisk(3, scale=2)


def random_scenario(seed):
    return sim.Scenario.from_dict(Generator(seed).scenario())
