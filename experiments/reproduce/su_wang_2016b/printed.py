"""The numbers in the paper, each beside the exact value that stands for it."""

from typing import NamedTuple

from analytic.usage import Region
from experiments.reproduce.exhibits import Erratum
from experiments.reproduce.su_wang_2016b.optima import Choice

COVERS = (Region(3, 3), Region(3, 6), Region(6, 3))


class Entry(NamedTuple):
    """A printed programme and cost; then that programme's exact cost, and the exact optimum."""

    choice: Choice
    cost: float
    exact_cost: float
    exact_choice: Choice


class Column(NamedTuple):
    """One extended cover's entries, and the printed totals of Case 2: unified, then customised."""

    entries: dict[str, Entry]
    totals: tuple[float, ...]


TABLE_1 = {"light": (0.5, 1.25), "medium": (1.25, 2.75), "heavy": (2.75, 3.5)}

_BASIC = Entry((8, 10, 3), 654.3, 653.71, (9, 10, 3))
TABLES_2_TO_4 = (
    Column(
        {
            "Case 1": Entry((11, 15, 4), 1577.7, 1573.59, (9, 15, 4)),
            "basic": _BASIC,
            "unified": Entry((8, 10, 3), 1208.1, 1198.01, (9, 10, 3)),
            "light": Entry((10, 8, 3), 427.2, 431.57, (9, 8, 3)),
            "medium": Entry((10, 10, 3), 563.3, 571.58, (10, 10, 3)),
            "heavy": Entry((7, 15, 3), 180.7, 186.83, (7, 15, 3)),
        },
        (1862.4, 1825.6),
    ),
    Column(
        {
            "Case 1": Entry((11, 15, 4), 2227.4, 2225.74, (9, 15, 4)),
            "basic": _BASIC,
            "unified": Entry((10, 15, 4), 2008.9, 1996.90, (9, 15, 4)),
            "light": Entry((10, 10, 3), 449.5, 454.41, (9, 10, 3)),
            "medium": Entry((10, 15, 4), 1105.2, 1116.84, (9, 15, 4)),
            "heavy": Entry((7, 15, 3), 409.8, 422.02, (7, 15, 3)),
        },
        (2663.2, 2618.8),
    ),
    Column(
        {
            "Case 1": Entry((11, 15, 4), 1724.4, 1723.99, (10, 15, 4)),
            "basic": _BASIC,
            "unified": Entry((8, 10, 3), 1335.2, 1332.70, (9, 10, 3)),
            "light": Entry((11, 8, 3), 554.0, 559.03, (12, 8, 4)),
            "medium": Entry((10, 10, 3), 563.3, 571.58, (10, 10, 3)),
            "heavy": Entry((7, 15, 3), 180.7, 186.83, (7, 15, 3)),
        },
        (1989.5, 1952.3),
    ),
)

# The single-stage half of Table 5. Its two-stage half repeats Tables 2–4.
TABLE_5 = (
    Column(
        {
            "basic": Entry((12, 14, 4), 743.0, 720.65, (17, 14, 4)),
            "unified": Entry((8, 10, 3), 867.9, 1034.78, (9, 10, 3)),
        },
        (1610.9,),
    ),
    Column(
        {
            "basic": Entry((12, 14, 4), 743.0, 720.65, (17, 14, 5)),
            "unified": Entry((10, 15, 4), 1477.6, 1645.16, (9, 15, 4)),
        },
        (2220.6,),
    ),
    Column(
        {
            "basic": Entry((12, 14, 4), 743.0, 720.65, (17, 14, 4)),
            "unified": Entry((8, 10, 3), 963.7, 1187.23, (9, 10, 3)),
        },
        (1706.7,),
    ),
)

# By repair cost, then cover: Case 1, Case 2 unified, Case 2 customised.
TABLE_6 = {
    100: ((801.8, 1000.2, 988.2), (1152.8, 1436.0, 1428.5), (885.0, 1080.0, 1069.9)),
    200: ((1337.9, 1647.6, 1617.9), (1887.7, 2321.8, 2292.2), (1461.2, 1770.7, 1745.1)),
    300: ((1807.1, 2174.1, 2133.6), (2553.6, 3105.4, 3052.5), (1976.5, 2323.3, 2278.2)),
    400: ((2241.6, 2797.5, 2738.4), (3171.3, 3966.9, 3901.1), (2446.3, 2977.8, 2919.2)),
    500: ((2648.5, 3135.6, 3055.1), (3762.4, 4446.6, 4354.1), (2892.7, 3314.2, 3244.6)),
}
TABLE_6_EXACT = {
    100: ((798.66, 992.64, 987.42), (1141.70, 1422.97, 1422.97), (889.10, 1080.86, 1071.69)),
    200: ((1332.21, 1594.50, 1588.76), (1883.10, 2280.88, 2276.70), (1462.55, 1723.46, 1714.68)),
    300: ((1795.03, 2249.03, 2242.14), (2537.90, 3180.76, 3180.76), (1971.42, 2430.78, 2411.94)),
    400: ((2224.20, 2733.26, 2723.12), (3157.05, 3855.85, 3847.72), (2445.56, 2942.65, 2919.77)),
    500: ((2640.28, 3265.01, 3246.88), (3739.57, 4534.90, 4530.19), (2897.84, 3501.48, 3483.23)),
}

# The printed values that even the paper's arithmetic does not give.
MISPRINTS: dict[Choice | float, Erratum] = {
    (11, 8, 3): Erratum((11, 8, 4), "A misprint: the printed cost belongs to level 4; level 3 costs 564.2."),
    1152.8: Erratum(1144.7, "The printed cost is that of (15,18,4), but (19,23,4) is cheaper."),
    3762.4: Erratum(
        3755.8, "Cause not known. One more service at expiry, for one of the 15 usage rates, would add 6.7."
    ),
}
