"""The decision maker's turn: look at a round, then revise it or accept one of its plans."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from alphacut.core.wording import listed
from alphacut_client import Client, ConflictError, InvalidInputError, Job, Method, Result
from alphacut_services.commands.terminal.cells import column
from alphacut_services.commands.terminal.change_words import read_change
from alphacut_services.commands.terminal.faults import error_lines
from alphacut_services.commands.terminal.option_words import (
    example,
    read_json,
    read_options,
    spell_options,
    spell_value,
)
from alphacut_services.commands.terminal.progress import watch
from alphacut_services.commands.terminal.results import ResultView
from alphacut_services.commands.terminal.rule_words import read_rules
from alphacut_services.commands.terminal.screen import Column, Screen

_HELP = {
    "accept": "Accept the recommended plan, and end.",
    "accept 3 REASON": "Accept plan 3. The reason is optional.",
    "show 3": "Look at plan 3.",
    "options": "List what can be changed.",
    "NAME=VALUE ...": "Change options and solve again. NAME= restores the default.",
    "change PATH=VALUE": "Change the model, as in constraints.oven.rhs=90, and solve again.",
    "uncertainty RULES": "Replace the rules, as in limits ±5%, and solve again.",
    "take": "Take the suggestion and solve again.",
    "rounds": "List the rounds so far.",
    "back 1": "Go back to round 1, to change or accept it.",
    "quit": "End without accepting.",
}
_SPELLED_OPTIONS = 8


class Dialogue:
    """`job` awaits feedback. `result` is the round in view, which every answer applies to."""

    def __init__(
        self, client: Client, job: Job, method: Method, view: ResultView, aside: Screen
    ) -> None:
        self._client = client
        self._method = method
        self._view = view
        self._screen = view.screen
        self._aside = aside
        self.job = job
        self._turn_to(job.round)

    def run(self) -> None:
        """Until the job ends, or the user does."""
        commands: dict[str, Callable[[str], None]] = {
            "accept": self._accept,
            "show": self._show,
            "options": self._options,
            "set": self._change,
            "change": self._change_model,
            "uncertainty": self._replace_rules,
            "take": self._take,
            "rounds": self._rounds,
            "back": self._back,
            "help": self._help,
            "?": self._help,
        }
        while self.job.status == "awaiting_feedback":
            line = self._ask()
            word, _, rest = line.partition(" ")
            if word.lower() in ("quit", "exit", "q"):
                return
            try:
                if command := commands.get(word.lower()):
                    command(rest.strip())
                elif "=" in line or line.startswith("{"):
                    self._change(line)
                elif line:
                    raise ValueError(f"There is no command '{word}'. Type help for the list.")
            except (ValueError, InvalidInputError) as error:
                for fault in error_lines(error):
                    self._aside.say(fault, "red")
                self._aside.say("Nothing has changed.")
            except ConflictError:
                self._aside.say("Someone else answered first, so your answer was not taken.", "red")
                self._follow(self.job)

    def _ask(self) -> str:
        """The end of input counts as `quit`."""
        prompt = f"Round {self.result.round}> "
        if sys.stdin is None:
            return "quit"
        if sys.stdin.isatty() and sys.stdout.isatty():
            with suppress(ImportError):
                import readline  # noqa: F401  (gives input() its editing keys and history)
            try:
                return input(prompt).strip()
            except EOFError:
                print()
                return "quit"
        self._aside.console.print(prompt, end="")
        line = sys.stdin.buffer.readline().decode(sys.stdin.encoding, errors="replace")
        if not (line and sys.stdin.isatty()):
            self._aside.say(line.strip())
        return line.strip() if line else "quit"

    def _follow(self, job: Job) -> None:
        self.job = watch(self._client, job, self._aside)
        self._turn_to(self.job.decision.round if self.job.decision else self.job.round)

    def _turn_to(self, number: int | None) -> None:
        self.result: Result = self._client.result(self.job, round=number)
        self._round = self._client.rounds(self.job)[self.result.round - 1]
        self._view.show(self.result)
        if self.job.status != "awaiting_feedback":
            return
        self._screen.say()
        if suggested := self._round.prompt.suggested:
            self._screen.say(f"Suggestion: {_spelled(suggested)}. Type take to try it.", "cyan")
        elif repair := self._round.prompt.suggested_changes:
            self._screen.say(f"Repair: {_spelled(repair)}. Type take to try it.", "cyan")
        offers = ["accept"] if self.result.recommended is not None else []
        offers += ["show PLAN"] if len(self.result.plans) > 1 else []
        offers += ["options", "NAME=VALUE"] + (["back ROUND"] if self.job.round != 1 else [])
        self._screen.say(f"Type {', '.join(offers)}, help or quit.", "cyan")

    def _accept(self, text: str) -> None:
        number, _, comment = text.partition(" ")
        plan = self._plan_number(number) if text else None
        self.job = self._client.accept(
            self.job, plan, from_round=self.result.round, comment=comment.strip() or None
        )
        self.result = self._client.result(self.job)
        assert self.result.decision is not None
        self._view.plan(self.result, self.result.decision.plan)
        self._screen.say()
        self._screen.say(f"Accepted plan {self.result.decision.plan} of round {self.result.round}.")

    def _show(self, text: str) -> None:
        if text:
            self._view.plan(self.result, self._plan_number(text))
            self._screen.say()
        else:
            self._turn_to(self.result.round)

    def _plan_number(self, text: str) -> int:
        if not self.result.plans:
            raise ValueError(f"Round {self.result.round} has no plan.")
        return _whole_number(text, "plan", 0, len(self.result.plans) - 1)

    def _change(self, text: str) -> None:
        self._revise(read_options(text, self._method.options))

    def _change_model(self, text: str) -> None:
        self._revise(None, changes=read_change(text))

    def _replace_rules(self, text: str) -> None:
        self._revise(
            None, uncertainty=read_json(text) if text.startswith("[") else read_rules(text)
        )

    def _take(self, text: str) -> None:
        if text:
            raise ValueError("The word take stands alone. To choose a plan, type accept.")
        self._revise(None)

    def _revise(self, patch: dict[str, Any] | None, **more: Any) -> None:
        self._follow(self._client.revise(self.job, patch, from_round=self.result.round, **more))

    def _back(self, text: str) -> None:
        if not text and self._round.from_round is None:
            raise ValueError("This is the first round.")
        latest = self.job.round or 1
        self._turn_to(_whole_number(text, "round", 1, latest) if text else self._round.from_round)

    def _rounds(self, text: str) -> None:
        rounds = self._client.rounds(self.job)
        shown = self.result.round
        labels = [f"{'> ' * (one.round == shown)}{one.round}" for one in rounds]
        columns = [
            column("from", [one.from_round for one in rounds]),
            column("outcome", [one.outcome for one in rounds]),
            column("options", [_spelled(one.options) or "the defaults" for one in rounds]),
        ]
        self._screen.table(Column("round", labels, numeric=True), columns, shown - 1)
        self._screen.say()

    def _options(self, text: str) -> None:
        schemas = self._method.options.get("properties", {})
        for name, schema in schemas.items():
            self._screen.say(example(name, schema), "bold")
            about = schema.get("description", "")
            if name in self._round.options:
                about += f" Now: {_spelled({name: self._round.options[name]})}"
            elif schema.get("default") is not None:
                about += f" Default: {spell_value(schema['default'])}"
            self._screen.say(about, indent=4)
        if not schemas:
            self._screen.say(f"{self._method.name} has no options.")

    def _help(self, text: str) -> None:
        for command, purpose in _HELP.items():
            self._screen.say(f"{command:19}{purpose}")


def _whole_number(text: str, kind: str, first: int, last: int) -> int:
    if not (re.fullmatch("[0-9]{1,9}", text) and first <= int(text) <= last):
        raise ValueError(f"Give a {kind}'s number, from {first} to {last}, and not '{text}'.")
    return int(text)


def _spelled(options: dict[str, Any]) -> str:
    parts = list(spell_options(options))
    return listed(parts, _SPELLED_OPTIONS) if len(parts) > _SPELLED_OPTIONS else " ".join(parts)
