"""Fenced blocks of a Markdown page, so that tests can run what the page shows."""

from dataclasses import dataclass

from markdown_it import MarkdownIt

from tests.support.reference import ROOT


@dataclass(frozen=True)
class Block:
    """`heading` is the nearest one above, and `line` that of the block's first line of text."""

    language: str
    text: str
    heading: str
    line: int


def fenced_blocks(page, *languages):
    """The blocks of `page`, a path from the project's root, in order. Default: every language."""
    tokens = MarkdownIt().parse((ROOT / page).read_text(encoding="utf-8"))
    blocks, heading = [], ""
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            heading = tokens[at + 1].content
        elif token.type == "fence":
            language = token.info.strip().partition(" ")[0]
            if language in languages or not languages:
                blocks.append(Block(language, token.content, heading, token.map[0] + 2))
    assert blocks, f"{page} has no such block, so a test of its blocks would check nothing"
    return blocks
