"""The answer of `fit` on a manufacturer's records."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from sim.claims.fitting.amounts import AmountFit, fit_amounts
from sim.claims.fitting.result import amounts_described, described
from sim.claims.reading.options import DAYS
from sim.claims.records.data import YEAR, Records, date_of
from sim.claims.reserving.assumptions import AGE_MODEL, Assumptions
from sim.claims.reserving.findings import doubts
from sim.claims.reserving.model import FleetModel, fit_model
from sim.claims.reserving.regression import Posterior, regress
from sim.claims.reserving.scenario import as_scenario
from sim.claims.reserving.segments import Segment
from sim.claims.reserving.unit_cost import claims_by_age, cost_of_a_claim
from sim.model.distributions import Lognormal
from sim.model.scenario import Scenario
from sim.results.base import Result


@dataclass(frozen=True)
class UsageRates:
    """The rates of all units, which differ from those of the `count` claimants who showed them."""

    quantity: Lognormal
    count: int

    @property
    def mean(self) -> float:
        return float(np.exp(self.quantity.mu + self.quantity.sigma**2 / 2))

    def to_dict(self) -> dict[str, Any]:
        parameters = {"mu": self.quantity.mu, "sigma": self.quantity.sigma}
        known = {"model": "lognormal", "parameters": parameters, "count": self.count, "mean": self.mean}
        return known | dict.fromkeys(("log_likelihood", "aic", "stderr"))


@dataclass(frozen=True, eq=False)
class RecordsFit(Result):
    """An age curve for each part, with the reporting delay, usage rates, seasons and prices.

    `parameters` and their `intervals` only sum the curves up, as the one power law nearest to them all.
    The attributes of a `FitResult` are here too; the `ranking` holds this one model.
    """

    fleet: FleetModel = field(repr=False)
    assumptions: Assumptions
    confidence: float

    @property
    def model(self) -> str:
        return self.assumptions.model or AGE_MODEL

    @property
    def data(self) -> Records:
        return self.fleet.records

    @property
    def cautions(self) -> list[str]:
        """What to know before trusting the fit."""
        return list(doubts(self.fleet))

    @property
    def best(self) -> Self:
        return self

    @property
    def ranking(self) -> tuple[Self]:
        return (self,)

    @property
    def refused(self) -> dict[str, str]:
        return {}

    @property
    def log_likelihood(self) -> float:
        return sum(map(_log_likelihood, self.fleet.segments))

    @property
    def aic(self) -> float:
        return sum(map(_aic, self.fleet.segments))

    @cached_property
    def cost(self) -> AmountFit | None:
        """The costs of all parts' claims as they were paid, if the file gives them."""
        costs = self.data.claims.cost
        return fit_amounts(costs[~np.isnan(costs)]) if self.data.priced else None

    @property
    def usage_rate(self) -> UsageRates | None:
        """Usage per unit of time, if the file gives odometer readings."""
        if not (usage := self.fleet.usage):
            return None
        mu = usage.mu + float(np.log(DAYS[self.data.time_unit]))
        return UsageRates(Lognormal(mu=mu, sigma=usage.sigma), round(usage.readings.sum()))

    @cached_property
    def _summary(self) -> Posterior:
        units = self.fleet.units
        return self._line(self.fleet.segments, np.bincount(units.group, units.count) / units.count.sum())

    def _line(self, segments: Sequence[Segment], shares: np.ndarray) -> Posterior:
        """The log of their rate, as a straight line in the log of the age. Each group has a share."""
        rates = sum(shares[each.group] * each.curve.year_round for each in segments)
        exposure = np.sum([each.curve.rates * each.curve.exposure for each in segments], axis=0) / rates
        counts = np.sum([each.curve.counts for each in segments], axis=0)
        design = np.column_stack([np.ones(counts.size), np.log(self.fleet.bands.middles / YEAR)])
        centre = np.array([np.log(max(counts.sum(), 0.5) / exposure.sum()), 0])
        return regress(design, counts, exposure, centre, np.array([5.0, 2.0]))

    def _as_power_law(self, coefficients: np.ndarray) -> dict[str, np.ndarray]:
        shape = np.maximum(coefficients[..., 1] + 1, 0.1)
        years = (np.exp(coefficients[..., 0]) * YEAR / shape) ** (-1 / shape)
        return {"scale": years * YEAR / DAYS[self.data.time_unit], "shape": shape}

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self._as_power_law(self._summary.coefficients).items()}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        drawn = self._as_power_law(self._summary.draw(np.random.default_rng(0), 20_000))
        tail = (1 - self.confidence) / 2
        return {
            name: (float(np.quantile(v, tail)), float(np.quantile(v, 1 - tail))) for name, v in drawn.items()
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each curve, with a unit's claims over the cover, their cost and the nearest power law."""
        fleet, rows = self.fleet, []
        for number, segment in enumerate(fleet.segments):
            curve, usage = segment.curve, fleet.usage
            line = self._line([segment], np.ones(segment.group + 1))
            rows.append(
                {
                    "part": fleet.name(segment),
                    "claims": round(curve.counts.sum()),
                    "claims_per_unit": float(claims_by_age(fleet, number).sum()),
                    "cost_per_claim": cost_of_a_claim(fleet, number) if self.data.priced else None,
                    "usage_power": usage.power(number) if usage else None,
                    "seasonal": curve.seasonal,
                    "rush": bool(curve.rush_factors.max() > 1.1),
                    "model": self.model,
                    "log_likelihood": _log_likelihood(segment),
                    "aic": _aic(segment),
                    **{name: float(value) for name, value in self._as_power_law(line.coefficients).items()},
                }
            )
        return pd.DataFrame(rows)

    def scenario(
        self, *, cover: float | None = None, cost: float | None = None, fleet_size: int | None = None
    ) -> Scenario:
        """A scenario of one unit sold on the as-of date, with a component for each part.

        Parameters
        ----------
        cover : float, optional
            The parameter `cover`. By default the one given on reading, or else the oldest age.
        cost : float, optional
            The cost of every claim, in place of the fitted costs.
        fleet_size : int, optional
            Make each run a fleet of this many units, which draws each part's level from the fit's error.

        Returns
        -------
        Scenario
            Its parameters are `cover` and, where the records show them, `usage_limit` and `inflation`.

        Examples
        --------
        >>> import sim
        >>> terms = {"as_of": "2025-12-31", "time_unit": "month", "cover": 36, "usage_limit": 60_000}
        >>> fitted = sim.fit("synthetic-ledger.csv", sales="synthetic-units.csv", **terms)
        >>> fitted.scenario().with_parameters(cover=48).cover[0].time
        48.0
        """
        fleet, records = self.fleet, self.data
        if len(records.groups) > 1:
            units = replace(records.units, group=np.zeros_like(records.units.group))
            fleet = fit_model(replace(records, units=units, groups=("",), by=None), 0, self.assumptions)
        return as_scenario(fleet, self.assumptions.discount_rate, cover, cost, fleet_size)

    def to_dict(self) -> dict[str, Any]:
        records = self.data
        return {
            **described(self),
            "confidence": self.confidence,
            "intervals": {name: list(ends) for name, ends in self.intervals.items()},
            "ranking": [described(self)],
            "refused": self.refused,
            "by_part": self.table.set_index("part").to_dict("index"),
            "cost": amounts_described(self.cost),
            "usage_rate": self.usage_rate and self.usage_rate.to_dict(),
            "inflation": float(np.expm1(self.fleet.prices.trend)),
            "cautions": self.cautions,
            "data": {
                "layout": "records",
                "columns": records.columns,
                "time_unit": records.time_unit,
                "as_of": str(date_of(records.as_of)),
                "units": records.units_sold,
                "failures": round(records.claims.count.sum()),
                "totals": [asdict(total) for total in records.totals],
                "notes": list(records.notes),
            },
        }


def _log_likelihood(segment: Segment) -> float:
    return segment.curve.posterior.log_likelihood * segment.curve.dispersion


def _aic(segment: Segment) -> float:
    return 2 * (segment.curve.posterior.freedom - _log_likelihood(segment))
