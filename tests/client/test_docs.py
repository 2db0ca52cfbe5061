"""The pages' commands and examples run, and print what the pages say."""

import dataclasses
import re
import subprocess
import sysconfig

import click
import openpyxl
import pytest

import alphacut_client
from alphacut_services.commands import main
from alphacut_services.commands.terminal.session import Exit
from tests.support.deployment import clean_environment
from tests.support.markdown import fenced_blocks
from tests.support.reference import ROOT


@pytest.fixture
def clone(tmp_path):
    """What the pages use of a clone after `make install`."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").write_text(f'PATH="{sysconfig.get_path("scripts")}:$PATH"')
    return tmp_path


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def with_output(name, language):
    """Each block of code, with the text blocks that follow it."""
    steps = []
    for block in fenced_blocks(f"docs/{name}", language, "text"):
        if block.language == language:
            steps.append([block.text, ""])
        else:
            steps[-1][1] += block.text + "...\n"
    return steps


def run_shell(script, folder, address, typed=""):
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=clean_environment() | {"ALPHACUT_URL": address},
        input=typed,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def figures(text):
    return set(re.findall(r"\d+(?:[,.]\d+)*%?", text))


@pytest.mark.parametrize("embedded", [False, pytest.param(True, marks=pytest.mark.exhaustive)])
def test_the_tutorial_takes_the_spreadsheet_to_an_accepted_plan(clone, service, embedded):
    [sheet] = fenced_blocks("docs/terminal-tutorial.md", "csv")
    assert sheet.text == (ROOT / "examples/bakery.csv").read_text()
    (activate, _), *steps = with_output("terminal-tutorial.md", "sh")
    transcript = ""
    for command, quoted in steps:
        typed = "".join(re.findall(r"^Round \d+> (.*\n)", quoted, re.MULTILINE))
        output = run_shell(activate + command, clone, "" if embedded else service.address, typed)
        transcript += output
        rest = " ".join(output.split())
        for excerpt in filter(None, (" ".join(part.split()) for part in quoted.split("...\n"))):
            assert excerpt in rest
            rest = rest.partition(excerpt)[2]

    heads, *rows = openpyxl.load_workbook(clone / "plan.xlsx")["Values"].values
    [accepted] = [at for at, head in enumerate(heads) if "accepted" in head]
    assert " ".join(f"values.{row[0]}={row[accepted]:g}" for row in rows) in steps[-1][0]

    usual, safer = (
        float(profit.replace(",", ""))
        for profit in re.findall(r"p95\s+─+\s+profit +(\S+)", transcript)
    )
    prose = re.sub(
        r"```.*?```|`.*?`|^#.*?$", "", page("terminal-tutorial.md"), flags=re.DOTALL | re.M
    )
    assert figures(prose) - figures(transcript) == {f"{usual - safer:.0f}"}


def test_the_console_tutorials_command_gives_the_workbook_and_the_report(clone, service):
    [command] = fenced_blocks("docs/tutorial.md", "sh")
    run_shell(f"source .venv/bin/activate\n{command.text}", clone, service.address)
    assert "Alphacut" in openpyxl.load_workbook(clone / "plan.xlsx").sheetnames
    assert "Where it can fail" in (clone / "report.html").read_text()


def test_the_clients_examples_print_what_the_page_shows(clone, service, monkeypatch, capsys):
    monkeypatch.chdir(clone)
    monkeypatch.setenv("ALPHACUT_URL", service.address)
    names = {}
    for code, quoted in with_output("client.md", "python"):
        exec(code, names)
        assert capsys.readouterr().out == quoted.removesuffix("...\n")
    names["client"].close()
    assert (clone / "plan.xlsx").exists()


def test_the_clients_page_names_all_that_is_public():
    text = page("client.md")
    for name in alphacut_client.__all__:
        assert f"`{name}`" in text
        if dataclasses.is_dataclass(kind := getattr(alphacut_client, name)):
            [row] = re.findall(rf"^\| `{name}` .*", text, re.MULTILINE)
            assert all(f"`{one.name}`" in row for one in dataclasses.fields(kind)[1:])
    assert all(f"`{call}(" in text for call in vars(alphacut_client.Client) if call[0] != "_")


def test_the_command_lines_examples_run(clone, service):
    [examples] = fenced_blocks("docs/command-line.md", "sh")
    output = run_shell(f"source .venv/bin/activate\n{examples.text}", clone, service.address)
    assert "Round 1 of alpha_sweep: optimal" in output
    assert '"alpha": 0.625' in output


def test_the_command_lines_page_has_every_command_flag_and_exit_code():
    text = page("command-line.md")
    pending = [("alphacut", main)]
    for name, command in pending:
        assert name in text
        flags = [one.opts for one in command.params if isinstance(one, click.Option)]
        assert [flag for opts in flags for flag in opts if flag not in text] == []
        pending += [(f"{name} {n}", inner) for n, inner in getattr(command, "commands", {}).items()]
    assert [int(code) for code in re.findall(r"^\| (\d+) \|", text, re.MULTILINE)] == list(Exit)
