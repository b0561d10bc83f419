"""The commands that the manual shows. The tutorials' tests run theirs."""

import re

import pytest

from groupage.cli.main import application
from tests.manual.pages import DOCS, PAGES, commands_in, name_of, nodes
from tests.released.surface import leaves

COMMANDS = dict(leaves(application()))


def split(words):
    """The command's name and its arguments."""
    size = 2 if " ".join(words[:2]) in COMMANDS else 1
    return " ".join(words[:size]), words[size:]


def options_of(name):
    return {option for one in COMMANDS[name].params for option in one.opts if option[0] == "-"}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_each_command_that_is_shown_exists_and_takes_its_arguments(page):
    for node in nodes(page, "fence", "code_inline"):
        for words in commands_in(node.content):
            name, arguments = split(words)
            if name in ("COMMAND", "--help", "--version"):
                continue
            assert any(f"{known} ".startswith(f"{name} ") for known in COMMANDS), words
            if options := set(re.findall(r"--[\w-]+", " ".join(arguments))) - {"--help"}:
                assert options <= options_of(name), words
            if node.type == "fence" and node.info == "sh":
                COMMANDS[name].make_context(name, arguments)


def test_the_reference_has_every_command_and_every_option_of_plan():
    spans = [node.content for node in nodes(DOCS / "dispatcher/commands.md", "code_inline")]
    assert set(COMMANDS) <= {split(words)[0] for span in spans for words in commands_in(span)}
    assert options_of("plan") <= {span.split()[0] for span in spans}


def test_every_option_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    shown = set(re.findall(r"--[\w-]+", manual))
    assert {option for name in COMMANDS for option in options_of(name)} - shown == set()
