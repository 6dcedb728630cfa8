"""The families of lives and random quantities, each with two parameters `a` and `b`.

Lives are described by their cumulative hazard, which stays finite where survival underflows.
"""

import math

from sim.rules.compiling import machine_code, rule
from sim.rules.special import gammainc, gammaincc, gammainccinv, gammaincinv, log_ndtr, ndtri, ndtri_exp

CONSTANT = 0  # a
WEIBULL = 1  # scale, shape
EXPONENTIAL = 2  # mean
LOGNORMAL = 3  # mu, sigma
GAMMA = 4  # shape, scale
UNIFORM = 5  # low, high
LINEAR = 6  # hazard a + b × age
TABLE = 7  # values kept elsewhere

# Beyond this cumulative hazard the survival probability nears the smallest float.
_FAR_TAIL = 600.0
# Beyond this ratio of past to coming hazard, subtracting the two would lose digits that matter.
_WORN = 1e4


@machine_code
def quantile(family: int, a: float, b: float, level: float) -> float:
    """The value that a share `level` of draws fall below."""
    if family == UNIFORM:
        return a + (b - a) * level
    if family == LOGNORMAL:
        return math.exp(a + b * ndtri(level, 0))
    if family == GAMMA:
        return b * gammaincinv(a, level, 0)
    return _age_at(family, a, b, -math.log1p(-level))


@machine_code
def hazard_over(family: int, a: float, b: float, age: float, span: float) -> float:
    """The hazard that accumulates from `age` to `age` + `span`."""
    if family == EXPONENTIAL:
        return span / a
    if family == LINEAR:
        return (a + b * (age + span / 2)) * span
    past = _cumulative_hazard(family, a, b, age)
    if past == math.inf:
        return math.inf
    if family == WEIBULL and past > _WORN:
        return past * math.expm1(b * math.log1p(span / age))
    return _cumulative_hazard(family, a, b, age + span) - past


@machine_code
def span_until(family: int, a: float, b: float, age: float, hazard: float) -> float:
    """How long after `age` it takes to accumulate `hazard`; infinite if it never does."""
    if hazard <= 0:
        return 0.0
    if family == EXPONENTIAL:
        return hazard * a
    if family == LINEAR:
        now = a + b * age
        return 2 * hazard / (now + math.sqrt(now * now + 2 * b * hazard))
    past = _cumulative_hazard(family, a, b, age)
    if past == math.inf:
        return 0.0
    if family == WEIBULL and past > _WORN:
        return age * math.expm1(math.log1p(hazard / past) / b)
    return max(_age_at(family, a, b, past + hazard) - age, 0.0)


@machine_code
def accelerated(scale: float, nominal_rate: float, usage_rate: float, exponent: float) -> float:
    """A life's scale at `usage_rate`; infinite for a unit that is never used."""
    return scale * math.pow(nominal_rate / usage_rate, exponent)


@rule
def _power(base: float, exponent: float) -> float:
    """`pow` is a third of the event loop's time, and a Weibull shape of 2 is the commonest."""
    if exponent == 2:
        return base * base
    return math.sqrt(base) if exponent == 0.5 else math.pow(base, exponent)


@rule
def _cumulative_hazard(family: int, a: float, b: float, age: float) -> float:
    if age <= 0:
        return 0.0
    if family == WEIBULL:
        return _power(age / a, b)
    if family == LOGNORMAL:
        return -log_ndtr((a - math.log(age)) / b, 0)
    if family == GAMMA:
        return _gamma_hazard(a, age / b)
    return math.inf if age >= b else -math.log1p(-max(age - a, 0.0) / (b - a))


@rule
def _age_at(family: int, a: float, b: float, hazard: float) -> float:
    if family == WEIBULL:
        return a * _power(hazard, 1 / b)
    if family == EXPONENTIAL:
        return a * hazard
    if family == LOGNORMAL:
        return math.exp(a - b * ndtri_exp(-hazard, 0))
    if family == GAMMA:
        return b * _gamma_age(a, hazard)
    # Strictly before `b`, so that a cover that ends there too sees the failure.
    return min(a - (b - a) * math.expm1(-hazard), max(b * (1 - 1e-12), a))


@rule
def _gamma_hazard(shape: float, age: float) -> float:
    if age < shape:
        return -math.log1p(-gammainc(shape, age, 0))
    hazard = -math.log(gammaincc(shape, age, 0))
    if hazard < _FAR_TAIL:
        return hazard
    return age - (shape - 1) * math.log(age) + math.lgamma(shape) - math.log(_gamma_tail_ratio(shape, age))


@rule
def _gamma_tail_ratio(shape: float, age: float) -> float:
    """Survival over density far beyond the mean, by its asymptotic series."""
    total, term = 1.0, 1.0
    while abs(term) > 1e-17:
        shape -= 1
        term *= shape / age
        total += term
    return total


@rule
def _gamma_age(shape: float, hazard: float) -> float:
    if hazard < 0.5:
        return gammaincinv(shape, -math.expm1(-hazard), 0)
    age = gammainccinv(shape, math.exp(-min(hazard, _FAR_TAIL)), 0)
    if hazard > _FAR_TAIL:
        for _ in range(50):  # Newton's method: the cumulative hazard is nearly straight here
            step = (hazard - _gamma_hazard(shape, age)) * _gamma_tail_ratio(shape, age)
            age += step
            if abs(step) <= 1e-14 * age:
                break
    return age
