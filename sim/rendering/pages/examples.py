"""The list of bundled examples."""

from collections.abc import Mapping

from sim.rendering.document import Code, Document, Facts, Section

_NEXT_STEPS = """\
warrantysim run used-machine
warrantysim examples used-machine -o mine.yaml"""


def page(scenarios: Mapping[str, str], data: Mapping[str, str]) -> Document:
    return Document(
        title="Bundled examples",
        subtitle="A scenario's name works wherever a scenario file does.",
        answer="",
        sections=[
            Section("Scenarios", [Facts(list(scenarios.items()))]),
            Section("Data (synthetic)", [Facts(list(data.items()))]),
            Section("Run one, or copy it to make it yours", [Code(_NEXT_STEPS)]),
        ],
    )
