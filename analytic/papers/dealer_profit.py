"""A dealer's profit on a used product that is upgraded, then serviced under a free-repair warranty.

Su & Wang (2014), Proc. IMechE Part O 228(5), 518–528. Equation numbers are the paper's.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from analytic.lifetimes import Life
from analytic.papers.parameters import require_non_negative
from analytic.quadrature import Array, as_array

# What each of the paper's schemes allows: (an upgrade, services).
SCHEMES = {0: (False, False), 1: (True, True), 2: (True, False), 3: (False, True)}
_ROUNDING = 1e-12
_MAX_SEARCHED = 1_000_000


@dataclass(frozen=True)
class Policy:
    """An upgrade of degree `p`, then `n` services at θ, θ + δ, θ + 2δ, …, each taking δ off the age."""

    p: float = 0.0
    n: int = 0
    theta: float = 0.0
    delta: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 1:
            raise ValueError(f"the degree p must lie in [0, 1], not {self.p}")
        if self.n < 0 or self.n != int(self.n):
            raise ValueError(f"the number of services n must be a whole number from 0, not {self.n}")
        if self.n and not 0 < self.delta <= self.theta:
            raise ValueError(f"services need 0 < delta ≤ theta, not delta {self.delta}, theta {self.theta}")


@dataclass(frozen=True, kw_only=True)
class Dealer:
    """The model for any `life`, in the symbols of Table 1.

    The product has age `x` and is sold with a warranty of length `w`. A minimal repair costs `c_r`.
    """

    life: Life
    x: float
    w: float
    c_r: float
    # Purchase price, equation 3
    p_0: float
    eta: float
    rho_1: float
    rho_2: float
    # Upgrade cost, equation 5
    c_s: float
    c_1: float
    xi_1: float
    xi_2: float
    # Service cost, equation 6
    c: float
    d: float
    # Sale price, equation 9
    k_0: float
    k_w: float
    k_p: float
    a: float
    b: float

    def __post_init__(self) -> None:
        require_non_negative(self, *(field.name for field in fields(self) if field.name != "life"))
        if 0 in (self.w, self.eta, self.rho_2):
            raise ValueError(f"w, eta and rho_2 must exceed 0, not {self.w}, {self.eta} and {self.rho_2}")
        if not np.isfinite(self.life.cumulative_hazard(self.x + self.w)):
            raise ValueError(f"the mean cost is infinite: no such life lasts to x + w = {self.x + self.w:g}")

    def purchase_price(self) -> float:
        """Equation 3."""
        depreciation = (self.rho_1 * self.life.hazard(self.x) + self.rho_2) ** self.x
        return float(self.p_0 / (self.eta * depreciation))

    def sale_price(self, p: float) -> float:
        """Equation 9."""
        return float(
            self.k_0 * self.purchase_price() * (self.w + self.k_w) ** self.a * (p + self.k_p) ** self.b
        )

    def upgrade_cost(self, p: float) -> float:
        """Equation 5. The set-up cost is charged even at p = 0."""
        return float(self.c_s + self.c_1 * p**self.xi_1 * self.x**self.xi_2)

    def expected_failures(self, policy: Policy) -> float:
        """Equation 8. It holds whenever the last service falls within the warranty."""
        last = policy.theta + (policy.n - 1) * policy.delta
        if policy.n and last > self.w * (1 + _ROUNDING):
            raise ValueError(f"service {policy.n} falls at {last:g}, after the warranty's end at {self.w:g}")
        return float(self._failures(policy.p, policy.n, policy.theta, policy.delta))

    def profit(self, policy: Policy) -> float:
        """The expected profit per item sold, equations 10 and 11."""
        services = self._service_cost(policy.n, policy.delta)
        return float(self._margin(policy.p) - services - self.c_r * self.expected_failures(policy))

    def periodic(self, p: float, n: int) -> Policy:
        """θ = δ = w / (n + 1). Theorems 1 and 2: the best with δ ≥ w / (n + 1) if the hazard increases."""
        gap = self.w / (n + 1)
        return Policy(p, n, gap, gap)

    def max_services(self, p: float = 0.0) -> int:
        """The bound n_m after Theorem 2: more services would cost more than all the repairs."""
        if self.c <= 0:
            raise ValueError(f"the number of services has no bound unless c is positive, not {self.c}")
        return math.floor(self.c_r * self.expected_failures(Policy(p)) / self.c)

    def best_policy(self, scheme: int = 1, *, steps: int = 100) -> Policy:
        """The periodic policy of highest profit (equation 16), with p on a grid of 1 / `steps`.

        Scheme 0 does nothing (equation 12), 1 upgrades and services, 2 only upgrades (equation 18) and 3
        only services (equation 19). A tie goes to the lower degree, then to fewer services.
        """
        if scheme not in SCHEMES:
            raise ValueError(f"the scheme must be 0, 1, 2 or 3, not {scheme!r}")
        if steps < 1:
            raise ValueError(f"steps must be at least 1, not {steps}")
        upgrades, services = SCHEMES[scheme]
        degrees = [step / steps for step in range(steps + 1)] if upgrades else [0.0]
        policies = [self.periodic(p, self._best_count(p) if services else 0) for p in degrees]
        return max(policies, key=self.profit)

    def _best_count(self, p: float) -> int:
        # The bound is taken at this degree, so that it holds for hazards that do not increase too.
        if (bound := self.max_services(p)) > _MAX_SEARCHED:
            raise ValueError(f"c = {self.c:g} allows {bound:g} services, too many to search")
        n = np.arange(bound + 1.0)
        gap = self.w / (n + 1)
        costs = self._service_cost(n, gap) + self.c_r * self._failures(p, n, gap, gap)
        return int(np.argmax(costs <= costs.min() * (1 + _ROUNDING)))

    def _margin(self, p: float) -> float:
        return self.sale_price(p) - self.purchase_price() - self.upgrade_cost(p)

    def _service_cost(self, n: int | Array, delta: float | Array) -> Array:
        """Equation 6."""
        return as_array(n * (self.c + self.d * delta))

    def _failures(self, p: float, n: int | Array, theta: float | Array, delta: float | Array) -> Array:
        start = self.x * (1 - p)
        # Each service makes the product live the same stretch of age again.
        repeated = self.life.expected_failures(start + (theta - delta), delta)
        return n * repeated + self.life.expected_failures(start, np.maximum(self.w - n * delta, 0.0))
