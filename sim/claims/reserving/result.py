"""The answer of `fit` on a manufacturer's records."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sim.claims.reading.options import DAYS
from sim.claims.records.data import YEAR, Records, date_of
from sim.claims.reserving.assumptions import AGE_MODEL, Assumptions
from sim.claims.reserving.findings import doubts
from sim.claims.reserving.model import FleetModel, fit_model
from sim.claims.reserving.regression import Posterior, regress
from sim.claims.reserving.scenario import as_scenario
from sim.claims.reserving.unit_cost import claims_by_age, cost_of_a_claim
from sim.model.scenario import Scenario
from sim.results.base import Result


@dataclass(frozen=True, eq=False)
class RecordsFit(Result):
    """An age curve for each part, with the reporting delay, usage rates, seasons and prices.

    `parameters` and their `intervals` only sum the curves up, as the one power law nearest to them all.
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
    def log_likelihood(self) -> float:
        return sum(
            each.curve.posterior.log_likelihood * each.curve.dispersion for each in self.fleet.segments
        )

    @property
    def aic(self) -> float:
        return 2 * (sum(each.curve.posterior.freedom for each in self.fleet.segments) - self.log_likelihood)

    @cached_property
    def _summary(self) -> Posterior:
        """The log of the rate, as a straight line in the log of the age."""
        fleet, units = self.fleet, self.fleet.units
        shares = np.bincount(units.group, units.count) / units.count.sum()
        rates = sum(shares[each.group] * each.curve.year_round for each in fleet.segments)
        exposure = np.sum([each.curve.rates * each.curve.exposure for each in fleet.segments], axis=0) / rates
        counts = np.sum([each.curve.counts for each in fleet.segments], axis=0)
        design = np.column_stack([np.ones(counts.size), np.log(fleet.bands.middles / YEAR)])
        centre = np.array([np.log(counts.sum() / exposure.sum()), 0])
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
        """A row for each curve, with a unit's expected claims over the cover and a claim's cost today."""
        fleet, rows = self.fleet, []
        for number, segment in enumerate(fleet.segments):
            curve, usage = segment.curve, fleet.usage
            rows.append(
                {
                    "part": fleet.name(segment),
                    "claims": round(curve.counts.sum()),
                    "claims_per_unit": float(claims_by_age(fleet, number).sum()),
                    "cost_per_claim": cost_of_a_claim(fleet, number) if self.data.priced else None,
                    "usage_power": usage.power(number) if usage else None,
                    "seasonal": curve.form.seasonal,
                    "rush": bool(curve.rush_factors.max() > 1.1),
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
        records, usage, known = self.data, self.fleet.usage, self.data.claims.cost
        known = known[~np.isnan(known)]
        described = {
            "model": self.model,
            "parameters": self.parameters,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
        }
        unfitted = dict.fromkeys(described)
        cost = usage_rate = None
        if known.size:
            error = float(known.std() / np.sqrt(max(known.size - 1, 1)))
            cost = unfitted | {"count": known.size, "mean": float(known.mean()), "stderr": error}
        if usage:
            mu = usage.mu + float(np.log(DAYS[records.time_unit]))
            law = {
                "model": "lognormal",
                "parameters": {"mu": mu, "sigma": usage.sigma},
                "count": round(usage.readings.sum()),
            }
            usage_rate = unfitted | law | {"mean": float(np.exp(mu + usage.sigma**2 / 2)), "stderr": None}
        return {
            **described,
            "confidence": self.confidence,
            "intervals": {name: list(ends) for name, ends in self.intervals.items()},
            "ranking": [described],
            "refused": {},
            "by_part": self.table.set_index("part").to_dict("index"),
            "cost": cost,
            "usage_rate": usage_rate,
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
