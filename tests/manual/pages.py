"""The project's Markdown, read as a renderer reads it."""

import re
import shlex
from itertools import takewhile
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.rglob("*.md"), *(ROOT / "groupage").rglob("*.md")])


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def parse(page):
    return SyntaxTreeNode(MarkdownIt("js-default").parse(page.read_text("utf-8")))


def nodes(page, *kinds):
    return [node for node in parse(page).walk() if node.type in kinds]


def text_of(node):
    return "".join(one.content for one in node.walk() if one.type in ("text", "code_inline"))


def rows_of(table):
    return [[text_of(cell) for cell in row.children] for row in table.walk() if row.type == "tr"]


def described_in(page):
    """The Python names whose docstrings the site shows on that page."""
    return re.findall(r"^::: (\S+)$", page.read_text("utf-8"), re.M)


def commands_in(script):
    """The arguments of each `groupage` command in some lines of shell."""
    lines = re.findall(r"^(?:\$ )?(?:\S*/)?groupage (.*)", script.replace("\\\n", " "), re.M)
    words = (shlex.split(line, comments=True) for line in lines)
    return [list(takewhile(lambda word: word not in ("&", "&&", "|", ">"), one)) for one in words]
