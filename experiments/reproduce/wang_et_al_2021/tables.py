"""Tables 3 and 4, which do not follow from the paper's equations, and the optima that do."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from analytic.papers.failure_interaction import ExtendedWarranty
from experiments.reproduce.exhibits import Cell, Erratum, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_et_al_2021.example import ENGINE, INTERVALS, PROFIT_RATE, scenario
from experiments.reproduce.wang_et_al_2021.printed_model import simulate_printed
from sim.results.estimates import Estimate


class Row(NamedTuple):
    """We, then T*, EC, C0 and RC of Table 3, then P, Pr and RP of Table 4."""

    end: int
    interval: int
    cost: float
    unserviced: float
    saving: float
    price: float
    unserviced_price: float
    price_saving: float


PRINTED = (
    Row(1080, 180, 1099.41, 5100.10, 78.44, 1999.41, 6000.10, 66.68),
    Row(1260, 288, 1589.67, 7021.47, 77.36, 2939.67, 8371.47, 64.88),
    Row(1440, 360, 2161.59, 9436.49, 77.09, 3961.59, 11236.49, 64.74),
    Row(1620, 468, 2988.67, 12432.51, 75.96, 5238.67, 14682.51, 64.32),
    Row(1800, 360, 3902.37, 16104.43, 75.77, 6602.37, 18804.43, 64.89),
    Row(1980, 432, 5056.27, 20554.69, 75.40, 8206.27, 23704.69, 65.38),
    Row(2160, 360, 6311.37, 25893.33, 75.63, 9911.37, 29493.33, 66.39),
    Row(2340, 324, 7928.22, 32237.90, 75.41, 11978.22, 36287.90, 66.99),
    Row(2520, 360, 9697.93, 39713.54, 75.58, 14197.93, 44213.54, 67.89),
    Row(2700, 396, 11858.78, 48452.95, 75.53, 16808.78, 53402.95, 68.52),
    Row(2880, 360, 14433.14, 58596.36, 75.37, 19833.14, 63996.36, 69.01),
    Row(3060, 468, 17593.58, 70291.59, 74.97, 23443.58, 76141.59, 69.21),
    Row(3240, 360, 20949.85, 83694.00, 74.97, 27249.85, 89994.00, 69.72),
    Row(3420, 540, 25654.16, 98966.50, 74.08, 32404.16, 105716.53, 69.35),
    Row(3600, 360, 29742.65, 116279.60, 74.42, 36942.65, 123479.60, 70.08),
)
# By We, from equations 6–15 as printed: T*, EC at the paper's T*, and C0.
RECOMPUTED = {
    1080: (360, 1079.4108, 860.3712),
    1260: (288, 1518.2286, 1522.3166),
    1440: (360, 2017.5034, 2401.7541),
    1620: (468, 2732.9480, 3555.3708),
    1800: (360, 3419.5502, 5047.4120),
    1980: (432, 4274.6874, 6949.6812),
    2160: (360, 5140.0489, 9341.5404),
    2340: (324, 6184.1764, 12309.9096),
    2520: (360, 7264.0168, 15949.2672),
    2700: (396, 8552.7066, 20361.6500),
    2880: (360, 9887.9509, 25656.6528),
    3060: (396, 11876.2803, 31951.4289),
    3240: (360, 13119.8286, 39370.6898),
    3420: (252, 16414.0453, 48046.7052),
    3600: (288, 17079.1067, 58119.3032),
}

_COST = "The printed EC does not follow from equations 6–15; the cause is not known."
_PERIOD = "The printed C0 is the cost over [730, 730 + We], not over the cover [720, We]."
_SAVING = "The printed saving compares that EC with that C0, which spans a longer period."
_INTERVAL = "Equations 6–15 are lowest at another interval of the paper's grid."
_NO_SERVICE = "No service is cheapest, which any interval from 360 up gives."
# A unit has up to a hundred failures, so these cells take fewer runs, and those in SimPy fewer still.
_SLOWNESS, _SIMPY_SLOWNESS = 10, 25


def cost_over_shifted_period(warranty: ExtendedWarranty) -> float:
    """What the paper prints as C0: the cost without service over [730, 730 + We]."""
    return replace(warranty, start=730, end=730 + warranty.end).cost(math.inf)


def tables(simulate: Simulator) -> Iterator[Table]:
    costs, prices = zip(*(_rows(row, simulate) for row in PRINTED), strict=True)
    yield Table(
        "Table 3",
        "Optimal plans for each end of cover (days, CNY), from the equations as printed",
        ["We", "T*", "EC", "C0", "C0 over [730, 730 + We]", "RC %"],
        costs,
        ["EC and RC are at the paper's T*. EC is simulated by a SimPy model of the equations as printed."],
    )
    yield Table(
        "Table 4",
        "Prices at a profit of 900 CNY a year, from the equations as printed",
        ["We", "P", "Pr", "RP %"],
        prices,
        ["At We = 3420 the printed Pr is also 0.03 above the printed C0 plus the profit."],
    )
    yield Table(
        "Tables 3 and 4 again",
        "The consistent reading, which the paper does not tabulate",
        ["We", "EC at the paper's T*", "T*", "n", "EC", "RC %", "P", "T* off the grid", "its EC"],
        [_consistent_row(row, simulate) for row in PRINTED],
    )


def _saving(serviced: float, unserviced: float) -> float:
    return 100 * (1 - serviced / unserviced)


def _shifted(estimate: Estimate | None, amount: float) -> Estimate | None:
    return Estimate(estimate.mean + amount, estimate.stderr) if estimate else None


def _rows(row: Row, simulate: Simulator) -> tuple[list[Cell | str], list[Cell | str]]:
    """One row each of Tables 3 and 4."""
    warranty = replace(ENGINE, end=row.end)
    known_interval, known_cost, known_unserviced = RECOMPUTED[row.end]
    best = warranty.best_plan_among(INTERVALS)
    cost, unserviced = warranty.cost(row.interval), warranty.cost(math.inf)
    price, unserviced_price = (
        warranty.price(each, profit_rate=PROFIT_RATE) for each in (row.interval, math.inf)
    )
    profit = 900 * (row.end - 720) / 360
    simulated = simulate.model(partial(simulate_printed, warranty, row.interval), slowness=_SIMPY_SLOWNESS)
    simulated_unserviced = simulate.cost(scenario(warranty, math.inf), slowness=_SLOWNESS)
    other_interval = Erratum(known_interval, _INTERVAL if best.services else _NO_SERVICE)
    return [
        str(row.end),
        Cell(
            row.interval, best.interval, 0, erratum=other_interval if known_interval != row.interval else None
        ),
        Cell(row.cost, cost, simulated=simulated, erratum=Erratum(known_cost, _COST)),
        Cell(
            row.unserviced,
            unserviced,
            simulated=simulated_unserviced,
            erratum=Erratum(known_unserviced, _PERIOD),
        ),
        Cell(
            row.unserviced,
            cost_over_shifted_period(warranty),
            simulated=simulate.cost(
                scenario(replace(warranty, start=730, end=730 + row.end), math.inf), slowness=_SLOWNESS
            ),
        ),
        Cell(
            row.saving,
            _saving(cost, unserviced),
            erratum=Erratum(_saving(known_cost, known_unserviced), _SAVING),
        ),
    ], [
        str(row.end),
        Cell(
            row.price,
            price,
            simulated=_shifted(simulated, profit),
            erratum=Erratum(known_cost + profit, _COST),
        ),
        Cell(
            row.unserviced_price,
            unserviced_price,
            simulated=_shifted(simulated_unserviced, profit),
            erratum=Erratum(known_unserviced + profit, _PERIOD),
        ),
        Cell(
            row.price_saving,
            _saving(price, unserviced_price),
            erratum=Erratum(_saving(known_cost + profit, known_unserviced + profit), _SAVING),
        ),
    ]


def _consistent_row(row: Row, simulate: Simulator) -> list[Cell | str]:
    warranty = replace(ENGINE, end=row.end, reading="consistent")
    best, finest = warranty.best_plan_among(INTERVALS), warranty.best_plan(shortest=INTERVALS[0])

    def cost(interval: float) -> Cell:
        return Cell(
            None,
            warranty.cost(interval),
            simulated=simulate.cost(scenario(warranty, interval), slowness=_SLOWNESS),
        )

    return [
        str(row.end),
        cost(row.interval),
        Cell(None, best.interval if best.services else "none", 0),
        Cell(None, best.services, 0),
        cost(best.interval),
        Cell(None, _saving(best.cost, warranty.cost(math.inf))),
        Cell(None, warranty.price(best.interval, profit_rate=PROFIT_RATE)),
        Cell(None, finest.interval if finest.services else "none", 1),
        cost(finest.interval),
    ]
