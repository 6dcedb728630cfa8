"""The answer of `fit`."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sim.claims.fitting.amounts import AmountFit, fit_amounts
from sim.claims.fitting.choosing import chosen, passed_over
from sim.claims.fitting.doubts import cautions
from sim.claims.fitting.estimation import Interval, ModelFit
from sim.claims.fitting.nonparametric import Steps, mean_failures, share_failed
from sim.claims.fitting.writing import fitted_scenario
from sim.claims.reading.dataset import Dataset, DatedRecords
from sim.claims.reading.observations import Array, Histories, Lifetimes
from sim.model.errors import InputError
from sim.model.scenario import Scenario
from sim.results.base import Result


@dataclass(frozen=True, eq=False)
class FitResult(Result):
    """The models that `fit` has fitted to a file.

    Attributes
    ----------
    data
        The file's content, and how it was read.
    observed
        The ages that the likelihood saw.
    ranking
        The fitted models, lowest AIC first. `model`, `parameters` and `intervals` are those of the first,
        unless that is `defective_weibull` with a lead that chance could give; then of the second.
    refused
        For each other model that was tried, why it has no fit.
    confidence
        The confidence level of `intervals`.

    Examples
    --------
    >>> import pandas as pd
    >>> import sim
    >>> result = sim.fit(pd.DataFrame({"hours": [412, 655, 980, 1130, 1475]}))
    >>> result.model, round(result.parameters["shape"], 2)
    ('weibull', 2.8)
    """

    data: Dataset = field(repr=False)
    observed: Lifetimes | Histories = field(repr=False)
    ranking: tuple[ModelFit, ...]
    refused: dict[str, str]
    confidence: float

    @property
    def best(self) -> ModelFit:
        return chosen(self.ranking)

    @property
    def model(self) -> str:
        return self.best.model

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self.best.parameters)

    @property
    def log_likelihood(self) -> float:
        return self.best.log_likelihood

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """A likelihood-ratio interval for each parameter. An end is None where the data set no limit."""
        return self.best.intervals(self.confidence)

    @cached_property
    def cost(self) -> AmountFit | None:
        """The cost of a claim, if the file gives costs."""
        return self._amounts(self.data.costs, main=not self.data.usage_rates.size)

    @cached_property
    def usage_rate(self) -> AmountFit | None:
        """Usage per unit of time, if the file gives rates or odometer readings."""
        return self._amounts(self.data.usage_rates, main=True)

    def _amounts(self, values: Array, main: bool) -> AmountFit | None:
        if not values.size:
            return None
        return AmountFit(values, self.ranking) if main and self.data.failures is None else fit_amounts(values)

    @property
    def table(self) -> pd.DataFrame:
        """The ranking: a row for each model, with its log-likelihood, AIC and parameters."""
        return pd.DataFrame(
            {"model": fit.model, "log_likelihood": fit.log_likelihood, "aic": fit.aic, **fit.parameters}
            for fit in self.ranking
        )

    @cached_property
    def observed_curve(self) -> Steps:
        """The share failed by age (Kaplan–Meier) or, for repeated failures, their mean cumulative number."""
        return (
            mean_failures(self.observed)
            if isinstance(self.observed, Histories)
            else share_failed(self.observed)
        )

    def fitted_curve(self, fit: ModelFit, ages: Array) -> Array:
        """What a model gives for `observed_curve`.

        Parameters
        ----------
        fit
            One of the `ranking`.
        ages
            Rising ages.

        Returns
        -------
        numpy.ndarray
            The share failed or, for repeated failures, their mean number, by each age.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> import sim
        >>> result = sim.fit(pd.DataFrame({"hours": [400, 600, 2000]}), model="exponential")
        >>> result.fitted_curve(result.best, np.array([500.0, 1000.0])).round(3).tolist()
        [0.393, 0.632]
        """
        life = fit.analytic_life
        if isinstance(self.observed, Lifetimes):
            # Kaplan–Meier knows nothing of the time before the first unit entered.
            return -np.expm1(
                np.minimum(
                    life.cumulative_hazard(self.observed.entry.min()) - life.cumulative_hazard(ages), 0
                )
            )
        if fit.model in ("power_law", "exponential"):
            unseen = self.observed.windows.start.min() if self.observed.windows else 0.0
            return np.maximum(life.cumulative_hazard(ages) - life.cumulative_hazard(unseen), 0)
        from sim.running.simulating import Execution, accrual

        # Enough histories for a curve that is smooth to the eye, however many failures each has.
        runs = int(np.clip(5e4 / self.observed_curve.values[-1], 20, 2e5))
        scenario = fitted_scenario(self.data, fit, cover=float(ages[-1]), cost=1.0)
        return np.asarray(accrual(scenario, ages.tolist(), runs, 0, Execution()).claims.mean(axis=0))

    @property
    def cautions(self) -> list[str]:
        """What to know before trusting the fit."""
        return [*passed_over(self.ranking), *self.best.notes, *cautions(self.data, self.observed)]

    def scenario(
        self, *, cover: float | None = None, cost: float | None = None, fleet_size: int | None = None
    ) -> Scenario:
        """A scenario of one component under the best model, with the fitted values as its parameters.

        Parameters
        ----------
        cover
            The cover's length. By default the one given on reading, or else the highest age in the data.
        cost
            The cost of a claim. By default the fitted costs, or else 1.
        fleet_size
            Makes each run a fleet of that many units, which draws the parameters once, from the
            uncertainty of the fit.

        Returns
        -------
        Scenario

        Examples
        --------
        >>> import pandas as pd
        >>> import sim
        >>> fitted = sim.fit(pd.DataFrame({"hours": [400, 600, 2000]}), model="exponential")
        >>> parameters = fitted.scenario(cover=500, cost=80).parameters
        >>> round(parameters["mean"]), parameters["cover"], parameters["cost"]
        (1000, 500.0, 80.0)
        """
        if self.data.failures is None:
            raise InputError(f"{self.data.name} holds no failures, and a scenario needs a life")
        return fitted_scenario(
            self.data,
            self.best,
            cover=(self.data.cover or self.observed.oldest) if cover is None else cover,
            cost=(self.cost or 1.0) if cost is None else cost,
            usage_rate=self.usage_rate,
            fleet_size=fleet_size,
        )

    def to_dict(self) -> dict[str, Any]:
        data = self.data
        return {
            **described(self.best),
            "confidence": self.confidence,
            "intervals": {name: list(ends) for name, ends in self.intervals.items()},
            "ranking": [described(fit) for fit in self.ranking],
            "refused": self.refused,
            "cost": amounts_described(self.cost),
            "usage_rate": amounts_described(self.usage_rate),
            "cautions": self.cautions,
            "data": {
                "layout": data.layout,
                "columns": data.columns,
                "time_unit": data.time_unit or None,
                "as_of": str(data.failures.as_of) if isinstance(data.failures, DatedRecords) else None,
                "units": self.observed.units,
                "failures": 0 if data.failures is None else self.observed.failures,
                "notes": list(data.notes),
            },
        }


def described(fit: object | None) -> dict[str, Any]:
    """The JSON keys of any fitted model; null for none."""
    return {key: fit and copy(getattr(fit, key)) for key in ("model", "parameters", "log_likelihood", "aic")}


def amounts_described(amounts: AmountFit | None) -> dict[str, Any] | None:
    if amounts is None:
        return None
    summary = {"count": amounts.values.size, "mean": amounts.mean, "stderr": amounts.stderr}
    return described(amounts.best) | summary
