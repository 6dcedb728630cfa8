"""The reference names every flag there is, and no other."""

import re
from pathlib import Path

import typer

from sim.cli.application import application

REFERENCE = Path(__file__).parents[2] / "docs/reference/commands.md"


def test_the_reference_and_the_commands_have_the_same_flags():
    text = REFERENCE.read_text(encoding="utf-8")
    program = typer.main.get_command(application())
    flags = {flag for command in program.commands.values() for each in command.params for flag in each.opts}
    documented = set(re.findall(r"--[a-z][a-z-]+", text)) - {"--help", "--version", "--install-completion"}
    assert documented == {flag for flag in flags if flag.startswith("--")}
    assert set(program.commands) == set(re.findall(r"(?m)^## ([a-z]+)$", text))
