"""Su & Wang (2014): Tables 2–6 and Figures 3–6."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analytic.lifetimes import Weibull
from analytic.papers.dealer_profit import Dealer, Policy
from experiments.reproduce.exhibits import Cell, Chart, Erratum, Table
from experiments.reproduce.scenarios import distribution_entry
from experiments.reproduce.simulator import Simulator
from sim.model.scenario import Scenario

CITATION = "Su & Wang (2014), upgrade and maintenance of second-hand products"

# Table 1. The paper's λ = 0.5 a year is a scale of 2 years.
EXAMPLE = Dealer(
    life=Weibull(scale=2, shape=2), x=2, w=2, c_r=200,
    p_0=15000, eta=1, rho_1=0.2, rho_2=1.2,
    c_s=100, c_1=500, xi_1=1.15, xi_2=0.2,
    c=10, d=10,
    k_0=1.2, k_w=0.1, k_p=1.1, a=0.2, b=0.04,
)  # fmt: skip

# What the tables print for each scheme, in their order.
QUANTITIES = {
    1: ("p*", "n*", "δ*", "J*", "ψ %"),
    2: ("p*", "J*", "ψ %"),
    3: ("n*", "δ*", "J*", "ψ %"),
    0: ("J*",),
}
TABLE_2 = (0.76, 3, 0.5, 2557.49, 9.28, 0.76, 2452.49, 4.79, 3, 0.5, 2445.34, 4.49, 2340.34)
SENSITIVITY: dict[tuple[str, str, str], dict[float, tuple[float, ...]]] = {
    ("Table 3", "x", "the past age"): {
        1.0: (0.77, 3, 0.50, 4318.56, 5.74, 0.77, 4213.56, 3.17, 3, 0.50, 4188.90, 2.57, 4083.90),
        1.5: (0.74, 3, 0.50, 3420.36, 6.92, 0.74, 3315.36, 3.63, 3, 0.50, 3304.08, 3.28, 3199.08),
        2.0: TABLE_2,
        2.5: (0.85, 3, 0.50, 1777.33, 14.39, 0.85, 1672.33, 7.63, 3, 0.50, 1658.74, 6.76, 1553.74),
        3.0: (1.00, 3, 0.50, 1110.51, 28.29, 1.00, 1005.51, 16.16, 3, 0.50, 970.65, 12.13, 865.65),
    },
    ("Table 4", "w", "the warranty's length"): {
        1.0: (0.16, 1, 0.50, 1416.47, 1.68, 0.16, 1406.47, 0.96, 1, 0.50, 1403.10, 0.72, 1393.11),
        1.5: (0.39, 2, 0.50, 2052.99, 4.65, 0.39, 2007.99, 2.35, 2, 0.50, 2006.80, 2.29, 1961.80),
        2.0: TABLE_2,
        2.5: (1.00, 4, 0.50, 3002.58, 15.73, 1.00, 2812.58, 8.41, 4, 0.50, 2784.51, 7.32, 2594.51),
        3.0: (1.00, 5, 0.50, 3385.13, 22.80, 1.00, 3085.13, 11.92, 5, 0.50, 3056.58, 10.88, 2756.58),
    },
    ("Table 5", "d", "a service's variable cost"): {
        0: (0.76, 3, 0.50, 2572.49, 9.92, 0.76, 2452.49, 4.79, 3, 0.50, 2460.34, 5.13, 2340.34),
        10: TABLE_2,
        20: (0.76, 3, 0.50, 2542.49, 8.64, 0.76, 2452.49, 4.79, 3, 0.50, 2430.34, 3.85, 2340.34),
        30: (0.76, 3, 0.50, 2527.49, 8.00, 0.76, 2452.49, 4.79, 3, 0.50, 2415.34, 3.20, 2340.34),
        40: (0.76, 2, 0.67, 2512.49, 7.36, 0.76, 2452.49, 4.79, 2, 0.67, 2400.34, 2.56, 2340.34),
        50: (0.76, 2, 0.67, 2499.16, 6.79, 0.76, 2452.49, 4.79, 2, 0.67, 2387.01, 1.99, 2340.34),
    },
    ("Table 6", "b", "the price's elasticity to the upgrade"): {
        0.01: (0.13, 3, 0.50, 2423.75, 4.93, 0.13, 2318.75, 0.39, 3, 0.50, 2414.81, 4.54, 2309.81),
        0.02: (0.30, 3, 0.50, 2452.75, 5.72, 0.30, 2347.75, 1.20, 3, 0.50, 2424.98, 4.52, 2319.98),
        0.03: (0.52, 3, 0.50, 2497.19, 7.17, 0.52, 2392.19, 2.66, 3, 0.50, 2435.16, 4.51, 2330.16),
        0.04: TABLE_2,
        0.05: (1.00, 3, 0.50, 2632.91, 12.01, 1.00, 2527.91, 7.55, 3, 0.50, 2455.54, 4.47, 2350.54),
        0.06: (1.00, 3, 0.50, 2715.24, 15.02, 1.00, 2610.24, 10.57, 3, 0.50, 2465.75, 4.45, 2360.75),
    },
}
# Printed gains whose last digit is off, and the right ones.
ROUNDED_DOWN = {5.74: 5.75, 4.54: 4.55, 4.52: 4.53}
NOTES = {"Table 5": ["At d = 40, two and three services give the same profit; the fewer is shown."]}
COLUMNS = ("Scheme", *QUANTITIES[1])
FIGURES = {
    "Figure 3": ("p*", "best upgrade degree p*"),
    "Figure 4": ("n*", "best number of services n*"),
    "Figure 5": ("J*", "expected profit J* ($)"),
    "Figure 6": ("ψ %", "gain over Scheme 0, ψ (%)"),
}


def scenario(dealer: Dealer, policy: Policy) -> Scenario:
    """The same sale in the scenario format. The set-up cost, always charged, is the sale's fixed cost."""
    stage: dict[str, Any] = {"name": "warranty", "time": dealer.w}
    if policy.n:
        stage["maintenance"] = {
            "first": {"time": policy.theta},
            "every": {"time": policy.delta},
            "count": policy.n,
            "removes": {"age": policy.delta},
            "cost": dealer.c + dealer.d * policy.delta,
        }
    product = {
        "life": distribution_entry(dealer.life),
        "age": dealer.x,
        "on_failure": {"action": "minimal_repair", "cost": dealer.c_r},
        "upgrade": {"degree": policy.p, "cost": dealer.upgrade_cost(policy.p) - dealer.c_s},
    }
    sale = {
        "price": dealer.sale_price(policy.p),
        "purchase": dealer.purchase_price(),
        "fixed_cost": dealer.c_s,
    }
    return Scenario.from_dict(
        {"format": 1, "components": {"product": product}, "cover": [stage], "sale": sale}
    )


def exhibits(simulate: Simulator) -> Iterator[Table | Chart]:
    yield Table("Table 2", "the four schemes", COLUMNS, list(_rows(EXAMPLE, TABLE_2, simulate)))
    for (label, symbol, meaning), printed in SENSITIVITY.items():
        rows: list[list[Cell | str]] = []
        for value, values in printed.items():
            change: dict[str, Any] = {symbol: value}
            rows += [[f"{value:g}", *row] for row in _rows(replace(EXAMPLE, **change), values, simulate)]
        yield Table(label, f"effect of {meaning}", (symbol, *COLUMNS), rows, NOTES.get(label, ()))
    for label, (quantity, meaning) in FIGURES.items():
        yield Chart(label, f"{meaning} by repair cost", partial(_draw, quantity, meaning))


@cache
def _optimum(dealer: Dealer, scheme: int) -> tuple[Policy, dict[str, float]]:
    policy = dealer.best_policy(scheme)
    profit = dealer.profit(policy)
    gain = 100 * (profit / dealer.profit(Policy()) - 1)
    return policy, {"p*": policy.p, "n*": policy.n, "δ*": policy.delta, "J*": profit, "ψ %": gain}


def _rows(dealer: Dealer, printed: tuple[float, ...], simulate: Simulator) -> Iterator[list[Cell | str]]:
    """One row per scheme, where the paper sets them side by side."""
    values = iter(printed)
    for scheme, quantities in QUANTITIES.items():
        policy, computed = _optimum(dealer, scheme)
        cells = {name: _cell(name, next(values), computed[name]) for name in quantities}
        margin = dealer.sale_price(policy.p) - dealer.purchase_price() - dealer.c_s
        simulated = simulate.cost(scenario(dealer, policy), plus=margin, times=-1)
        cells["J*"] = replace(cells["J*"], tolerance=0.01, simulated=simulated)
        yield [str(scheme), *(cells.get(name, "") for name in QUANTITIES[1])]


def _cell(name: str, printed: float, computed: float) -> Cell:
    if name == "ψ %" and printed in ROUNDED_DOWN:
        cause = "The last digit is one too low, by the printed profits too."
        return Cell(printed, computed, erratum=Erratum(ROUNDED_DOWN[printed], cause))
    return Cell(printed, computed, decimals=0 if name == "n*" else 2)


def _draw(quantity: str, meaning: str, figure: Figure) -> None:
    axes = figure.subplots()
    repair_costs = range(100, 301, 20)
    for shape, marker in ((1.5, "o"), (2.0, "s"), (2.5, "^")):
        dealers = [replace(EXAMPLE, life=Weibull(scale=2, shape=shape), c_r=cost) for cost in repair_costs]
        values = [_optimum(dealer, 1)[1][quantity] for dealer in dealers]
        axes.plot(repair_costs, values, marker=marker, label=f"β = {shape}")
    if quantity == "n*":
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="repair cost ($)", ylabel=meaning)
    axes.legend()
