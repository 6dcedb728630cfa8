"""Random numbers, distributions, lives and expressions for generated scenarios.

Every time is a multiple of `year` and every amount one of `euro`, so that one seed gives the same scenario in
any units. Round numbers are common, so that events tie.
"""

import random

from scipy import stats

# They have no unit, and are about 1. A fleet may draw the first two.
PARAMETERS = {"u": 1, "v": 0.8, "uv": "sqrt(u * v)", "levels": [0.5, 1, "1 + v"]}


def times(size, factor):
    """A number or an expression, multiplied."""
    return f"{size} * {factor!r}" if isinstance(size, str) else size * factor


class Values(random.Random):
    def __init__(self, seed, new_keys, year, euro, unread):
        super().__init__(seed)
        self.new_keys, self.year, self.euro, self.unread = new_keys, year, euro, unread
        self.by_parameter = self.choice([0, 0, 0.2])  # the share of numbers that are expressions
        self.lives = {}  # by component

    def happens(self, chance):
        return self.random() < chance

    def some(self, chance, /, **keys):
        return {key: value for key, value in keys.items() if self.happens(chance)}

    def new(self, chance, /, **keys):
        """`some` of the keys that version 1.0 lacks."""
        return self.some(chance, **keys) if self.new_keys else {}

    def number(self, low, high):
        value = self.uniform(low, high)
        return max(round(value, 1), low) if self.happens(0.6) else value

    def written(self, value):
        if self.happens(self.by_parameter):
            return f"{value!r} * {self.choice(['u', 'v', 'uv', 'levels[1]', 'min(u, v)'])}"
        return value

    def time(self, years):
        return self.written(years * self.year)

    def per_time(self, yearly):
        return self.written(yearly / self.year)

    def money(self, euros):
        return self.written(euros * self.euro)

    def distribution(self, size):
        kinds = [
            {"model": "weibull", "scale": size, "shape": self.choice([0.5, 1, 2, self.uniform(0.7, 2.5)])},
            {"model": "exponential", "mean": size},
            {"model": "gamma", "shape": 3, "scale": times(size, 1 / 3)},
            {"model": "lognormal", "mu": f"log({size})", "sigma": self.uniform(0.3, 1)},
            {"model": "uniform", "low": times(size, 0.5), "high": times(size, 30)},
        ]
        new_kinds = [
            {"model": "weibull", "scale": size, "shape": 1.5, "location": times(size, 0.25)},
            {"model": "normal", "mean": size, "sd": times(size, 0.7)},
            {"model": "gompertz", "scale": times(size, 3), "shape": 2},
            {"model": "loglogistic", "scale": size, "shape": self.uniform(4.5, 6)},
        ]
        return self.choice(kinds + new_kinds if self.new_keys else kinds)

    def observed(self, size):
        return {"model": "empirical", "values": [times(size, 0.5), size, size, times(size, 2)]}

    def quantity(self, size):
        return self.choice([size, size, size, self.observed(size), self.distribution(size)])

    def simple_life(self):
        years = self.number(1.5, 3)
        if self.happens(0.7):
            return self.distribution(self.time(years))
        linear = {"base": self.per_time(0.1), "per_rate": 0.1, "per_age": self.per_time(0.2 / self.year)}
        accelerated = {"scale": self.time(years), "shape": 1.5, "nominal_rate": self.per_time(1.2)}
        if self.new_keys and self.happens(0.25):
            ages = [times(accelerated["scale"], share) for share in (0.25, 0.5, 1, 2)]
            level = self.written(1.0)
            table = {
                "ages": ages,
                "cumulative_hazards": [times(level, each) for each in (0.1, 0.7, 0.9, 2.5)],
            }
            by_usage = {"nominal_rate": self.per_time(1.2), **self.some(0.5, usage_power=1.5)}
            return {"model": "piecewise_weibull", **table, **by_usage}
        return self.choice(
            [
                {"model": "linear_usage", **linear, "per_usage": self.per_time(0.1)},
                {"model": "weibull_usage", **accelerated, **self.some(0.7, exponent=0.5)},
                {"model": "scipy", "distribution": stats.fisk(3, scale=2 * self.year)},
            ]
        )

    def upgrade(self):
        return {"degree": self.choice([0, 1, self.random()]), "cost": self.money(self.number(1, 30))}

    def hidden_life(self):
        if self.happens(0.75):
            return self.simple_life()
        risks = {"model": "competing_risks", "lives": [self.simple_life(), self.simple_life()]}
        batches = [
            {"share": 0.3, "life": self.choice([risks, self.simple_life()])},
            {"share": 0.7, "life": self.simple_life()},
        ]
        members = {
            name: {"life": self.simple_life(), **self.some(0.5, age=self.time(1), upgrade=self.upgrade())}
            for name in "xyz"
        }
        subsystem = {"model": "k_out_of_n", "k": self.randint(1, 3), "members": members}
        return self.choice([risks, {"model": "mixture", "batches": batches}, subsystem])

    def visible_life(self):
        if self.happens(0.5):
            delay = self.choice([self.simple_life(), self.distribution(self.time(0.5))])
            return {"model": "delay_time", "defect": self.simple_life(), "delay": delay}
        by_time, by_usage = {"per_time": self.per_time(self.number(1, 4))}, {"per_usage": self.number(1, 3)}
        rates = self.choice([by_time, by_usage, by_time | by_usage])
        return {"model": "gamma_wear", **rates, "scale": self.written(0.3), "threshold": self.number(1, 2)}

    def state(self, parts, repair):
        """A name of state, in units that make it about 1. `part` may be any of `parts`."""
        year, euro = self.year, self.euro
        other = self.choice(list(self.lives))
        sizes = {"unit.time": year, "unit.usage": 1, "unit.usage_rate": 1 / year, "stage.availability": 1}
        sizes |= {"stage.elapsed": year, "stage.left": year}
        for owner in ("unit", "stage"):
            sizes |= {f"{owner}.claims": 1, f"{owner}.paid": 64 * euro, f"{owner}.downtime": year / 8}
        telling = {"repair.cost": 50 * euro} if repair else {}
        for owner, names in {f"parts.{other}": [other], **({"part": parts} if parts else {})}.items():
            sizes |= {f"{owner}.age": year, f"{owner}.failures": 1, f"{owner}.replacements": 1}
            for model, attribute in (("gamma_wear", "wear"), ("delay_time", "defective")):
                if all(self.lives[name]["model"] == model for name in names):
                    telling[f"{owner}.{attribute}"] = 1
        usual, telling = (
            [pair for pair in each.items() if not any(word in pair[0] for word in self.unread)]
            for each in (sizes, telling)
        )
        name, size = self.choice(telling if telling and self.happens(0.4) else usual)
        return f"({name} / {size!r})"

    def term(self, parts, repair, depth=1):
        """An expression on state that is never negative."""
        if depth == 0 or self.happens(0.5):
            return self.state(parts, repair)
        a, b = (self.term(parts, repair, depth - 1) for _ in range(2))
        test = self.condition(parts, repair, depth - 1)
        forms = [f"{a} + {b}", f"{a} * {b}", f"{a} / (1 + {b})", f"{a} ** 2", f"2 ** -{a}", f"{a} * uv"]
        forms += [f"min({a}, {b})", f"max({a}, {b}, v)", f"abs({a} - {b})", f"sqrt(1 + {a})", f"exp(-{a})"]
        forms += [f"log(2 + {a})", f"floor({a} + 0.5)", f"ceil({a} + 0.25)", f"gamma(1 + min({a}, 2))"]
        forms += [f"normal_cdf({a} - 1)", f"weibull_mrl(2, 1.5, 0.1 + min({a}, 3))", f"{a} * max(levels)"]
        forms += [f"levels[min(floor({a} + 0.5), 2)]", f"{a} if {test} else {b}", f"({test}) + {a}"]
        return f"({self.choice(forms)})"

    def condition(self, parts=(), repair=False, depth=1):
        a, b = (self.term(parts, repair, depth) for _ in range(2))
        if depth and self.happens(0.3):
            one, other = (self.condition(parts, repair, depth - 1) for _ in range(2))
            return self.choice([f"{one} and {other}", f"{one} or {other}", f"not ({one})"])
        bound = self.choice([0.5, 1, 1, "u", self.number(0.2, 2)])
        forms = [f"{a} {sign} {bound}" for sign in ("<", "<=", ">", ">=")]
        forms += [f"{a} == 1", f"{a} != 1", f"0.3 <= {a} < 1.5", f"{a} > {b} + 0.05"]
        forms += [f"chance({self.number(0.2, 0.8)})"] * 2 + [f"chance(1 / (1.5 + {a}))"]
        if parts and all(self.lives[name]["model"] == "delay_time" for name in parts):
            forms += ["part.defective"] * 4
        return self.choice(forms)

    def on_state(self, size, parts=(), repair=False):
        """An amount of up to twice `size` that depends on state."""
        return f"{size} * min(0.2 + {self.term(parts, repair)}, 2)"
