"""What every page says in the same words."""

from collections.abc import Mapping

from sim.model.scenario import Scenario
from sim.rendering import numbers
from sim.rendering.document import Block, Code, Facts, Paragraph, Section

_ENGINES = {"simpy": "SimPy"}


def title(scenario: Scenario) -> str:
    return scenario.name or "Warranty"


def simulated(runs: int, seed: int, engine: str) -> str:
    """1,000,000 runs, seed 1, compiled engine"""
    return f"{numbers.count(runs, 'run')}, seed {seed}, {_ENGINES.get(engine, engine)} engine"


def inputs(*scenarios: Scenario, **settings: object) -> Section:
    """The report's last section: the settings (those not None) and the scenarios that repeat the result."""
    facts = [(name.replace("_", " ").capitalize(), str(v)) for name, v in settings.items() if v is not None]
    blocks: list[Block] = [Paragraph("These inputs give the same figures again.")]
    if facts:
        blocks.append(Facts(facts))
    blocks += [Code(scenario.to_yaml()) for scenario in scenarios]
    return Section("Inputs", blocks, detail=True)


def repeated_by(
    command: str, scenario: Scenario, flags: Mapping[str, object], policy: object = None
) -> Section:
    """`inputs` as a command to paste. A flag is repeated for a list, and left out for None."""
    if policy is not None:  # No command line can carry one.
        return inputs(scenario, **flags, python_policy=type(policy).__name__)
    words = ["warrantysim", command, "scenario.yaml"]
    for flag, given in flags.items():
        values = given if isinstance(given, list | tuple) else [given]
        words += [f"--{flag} {value}" for value in values if value is not None]
    advice = Paragraph("To get the same figures again, save the scenario below as scenario.yaml and run:")
    return Section("Inputs", [advice, Code(" ".join(words)), Code(scenario.to_yaml())], detail=True)
