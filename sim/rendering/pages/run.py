"""The page of `run`."""

import math
from functools import partial

from sim.rendering import numbers
from sim.rendering.document import Block, Caution, Document, Facts, Highlight, Paragraph, Section, Table
from sim.rendering.pages import common, distribution, pricing, run_details
from sim.rendering.pages.pricing import level_name, quantile_name, rest_name, tail_levels
from sim.results.estimates import Estimate
from sim.results.outcomes import TAIL_RUNS, SimulatedCost, SimulatedProfit
from sim.results.risk import PROFIT_LEVELS
from sim.studies.run_result import RunResult

_Row = tuple[str, float, tuple[float, float]]
_METHODS = {
    "stratified": "stratified usage rates",
    "control": "control variate",
    "importance": "importance sampling",
}


def page(result: RunResult) -> Document:
    scenario, parts = result.scenario, result.breakdown
    means = (
        {name: estimate.mean for name, estimate in split.items()}
        for split in (parts.by_kind, parts.by_component, parts.by_stage, result.claims.by_component)
    )
    return Document(
        title=common.title(scenario),
        subtitle=_subtitle(result),
        answer=_answer(result),
        highlights=_highlights(result),
        sections=[
            _cost(result),
            _profit(result),
            Section("Claims and repairs" if result.fleet else "Claims", [Facts(_facts(result))]),
            pricing.breakdown(scenario, *means),
            run_details.variance(result),
            partial(run_details.over_time, result),
            partial(run_details.against_exact, result),
            partial(run_details.inputs, result),
        ],
    )


def _subtitle(result: RunResult) -> str:
    words = [common.simulated(result.runs, result.seed, result.engine)]
    if fleet := result.scenario.fleet:
        words.append(f"each run a fleet of {fleet.size:,}")
    if result.variance_reduction:
        words.append(_METHODS[result.variance_reduction])
    return ", ".join(words)


def _half_width(estimate: Estimate) -> float:
    low, high = estimate.interval()
    return (high - low) / 2


def _answer(result: RunResult) -> str:
    scenario, cost, level = result.scenario, result.cost, result.levels[-1]
    money = scenario.labels.money
    error = _half_width(cost)
    rough = error > 0.01 * cost.mean
    average = numbers.to_error(cost.mean, error) if rough else numbers.number(cost.mean)
    mean = f"The warranty costs {numbers.with_unit(average, money)} per unit"
    if cost.sd == 0:
        sentences = [f"{mean}, the same in every run."]
    else:
        doubt = f", give or take {numbers.to_error(error, error)}" if rough else ""
        tail = pricing.tail_sentence(scenario, level, cost.quantile(level), cost.cvar(level))
        sentences = [f"{mean} on average{doubt}.", tail]
    if result.exceedance and result.budget is not None:
        low, high = result.exceedance.interval()
        chance = numbers.percent(result.exceedance.mean) if low > 0 else f"below {numbers.percent(high, 2)}"
        sentences.append(f"The chance of exceeding {numbers.amount(result.budget, money, 9)} is {chance}.")
    if result.profit and result.loss_chance:
        sentences.append(pricing.profit_sentence(scenario, result.profit.mean, result.loss_chance.mean))
    return " ".join(sentences)


def _highlights(result: RunResult) -> list[Highlight]:
    cost, level, money = result.cost, result.levels[-1], result.scenario.labels.money
    doubt = f"± {numbers.number(_half_width(cost), 2)} (95% interval)"
    highlights = [
        Highlight("Mean cost per unit", numbers.amount(cost.mean, money), doubt),
        *pricing.tail_highlights(result.scenario, level, cost.quantile(level), cost.cvar(level)),
    ]
    if result.profit:
        return [*highlights, Highlight("Mean profit", numbers.amount(result.profit.mean, money), doubt)]
    none = f"{numbers.percent(result.no_claim_chance.mean)} have none"
    return [*highlights, Highlight("Claims per unit", numbers.number(result.claims.total.mean, 3), none)]


def _measures(
    outcome: SimulatedCost | SimulatedProfit, tails: list[_Row], exact: list[float | None]
) -> Table:
    """The mean, the spread and the `tails`, all to the digits that the mean's interval allows."""
    low, high = (math.sqrt(max(end, 0)) for end in outcome.variance.interval())
    rows = [
        ("Mean", outcome.mean, outcome.interval()),
        ("Standard deviation", outcome.sd, (low, high)),
        *tails,
    ]
    written = partial(numbers.to_error, error=_half_width(outcome))
    cells = [
        [name, written(value), f"{written(low)} to {written(high)}"] for name, value, (low, high) in rows
    ]
    if not exact:
        return Table(["", "Simulated", "95% interval"], cells, strong=[0])
    known = ["infinite" if value is None else written(value) for value in exact] + [""] * len(tails)
    cells = [[*row, value] for row, value in zip(cells, known, strict=True)]
    return Table(["", "Simulated", "95% interval", "Exact"], cells, strong=[0])


def _cautions(result: RunResult) -> list[Block]:
    cautions: list[Block] = []
    thin = [level for level in result.levels if result.cost.thin_tail(level)]
    if thin:
        needed = math.ceil(round(TAIL_RUNS / min(min(level, 1 - level) for level in thin), 3))
        cautions.append(
            Caution(
                f"Too few runs fall in the tail to trust the figures at {', '.join(map(level_name, thin))}. "
                f"Use {needed:,} runs or more."
            )
        )
    if result.exact and result.exact.cost.sd is None:
        cautions.append(Caution("The cost's variance is infinite, so the intervals are too narrow."))
    return cautions


def _cost(result: RunResult) -> Section:
    scenario, cost, levels = result.scenario, result.cost, result.levels
    tails = [(quantile_name(at), cost.quantile(at), cost.quantile_interval(at)) for at in levels]
    tails += [(f"CVaR {level_name(at)}", cost.cvar(at), cost.cvar_interval(at)) for at in tail_levels(levels)]
    exact = [result.exact.cost.mean, result.exact.cost.sd] if result.exact else []
    blocks: list[Block] = [
        distribution.chances(cost.masses, cost.mean, levels[-1], "Cost per unit", scenario.labels.money),
        _measures(cost, tails, exact),
        *_cautions(result),
        pricing.tail_terms(scenario, levels[-1]),
    ]
    if result.why_not_exact:
        blocks.append(Paragraph(f"No exact value: {result.why_not_exact}.", quiet=True))
    return Section(numbers.titled("Cost per unit", scenario.labels.money), blocks)


def _profit(result: RunResult) -> Section:
    profit, level = result.profit, result.levels[-1]
    if profit is None or result.loss_chance is None:
        return Section("", [])
    tails = [(quantile_name(at), profit.quantile(at), profit.quantile_interval(at)) for at in PROFIT_LEVELS]
    tails.append((f"Mean of the worst {rest_name(level)}", profit.cvar(level), profit.cvar_interval(level)))
    known = result.exact.profit if result.exact else None
    table = _measures(profit, tails, [known.mean, known.sd] if known else [])
    loss = Facts([("Chance of a loss", _chance(result.loss_chance))])
    return Section(numbers.titled("Profit per unit", result.scenario.labels.money), [table, loss])


def _chance(chance: Estimate) -> str:
    low, high = (min(max(end, 0), 1) for end in chance.interval())
    if chance.mean == 0 and high > 0:
        return f"below {numbers.percent(high, 2)} (not seen in any run)"
    if low == high:
        return numbers.percent(chance.mean)
    mean, low_end, high_end = (numbers.to_error(100 * x, 50 * (high - low)) for x in (chance.mean, low, high))
    return f"{mean}% ({low_end}% to {high_end}%)"


def _facts(result: RunResult) -> list[tuple[str, str]]:
    labels, claims, customer = result.scenario.labels, result.claims.total, result.customer_cost
    facts = [
        ("Claims per unit", numbers.estimate(claims.mean, claims.stderr)),
        ("Chance of no claim", _chance(result.no_claim_chance)),
    ]
    if result.exceedance and result.budget is not None:
        budget = numbers.amount(result.budget, labels.money, 9)
        facts.append((f"Chance of exceeding {budget}", _chance(result.exceedance)))
    if customer.mean:
        facts.append(("The customer pays", numbers.estimate(customer.mean, customer.stderr, labels.money)))
    if result.availability.mean < 1:
        facts.append(("Availability", _chance(result.availability)))
    if fleet := result.fleet:
        facts.append(("Repairs per unit", numbers.estimate(fleet.repairs.mean, fleet.repairs.stderr)))
        facts.append(("Wait per repair", numbers.amount(fleet.wait_per_repair, labels.time, 3)))
        if result.scenario.fleet and result.scenario.fleet.spares:
            facts.append(
                ("Stock-outs per unit", numbers.estimate(fleet.stockouts.mean, fleet.stockouts.stderr))
            )
    return facts + pricing.other_facts(result.scenario)
