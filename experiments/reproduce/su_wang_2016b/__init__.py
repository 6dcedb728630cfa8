"""Su & Wang (2016b): Tables 1–6 and Figures 5 and 6."""

from collections.abc import Iterator

from experiments.reproduce.exhibits import Chart, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.su_wang_2016b import tables
from experiments.reproduce.su_wang_2016b.charts import figures
from experiments.reproduce.su_wang_2016b.optima import Search

CITATION = "Su & Wang (2016b), two-stage maintenance under a two-dimensional extended warranty"


def exhibits(simulate: Simulator) -> Iterator[Table | Chart]:
    search = Search()
    yield tables.usage_classes()
    yield from tables.cases(search, simulate)
    yield from figures(search)
    yield tables.single_stage(search, simulate)
    yield tables.repair_costs(search, simulate)
