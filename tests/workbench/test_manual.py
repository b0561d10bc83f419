import inspect
import re
from pkgutil import resolve_name

import griffe
import pytest

from groupage import __all__ as exported
from groupage.workbench.experiment.design import MEASURES, read_design
from groupage.workbench.experiment.runs import Runs
from groupage.workbench.experiment.setups import Setup
from tests.manual.pages import DOCS, commands_in, described_in


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("researcher/python.md", 2),
        ("researcher/strategies.md", 5),
    ],
)
def test_the_python_examples_run(name, lines, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks(name, "python"):
        exec(block, {"__name__": "__main__"})
    assert len(capsys.readouterr().out.splitlines()) == lines


PUBLIC = [*(f"groupage.{name}" for name in exported), "groupage.env.MarketEnv"]


def test_every_public_name_is_in_the_reference():
    assert set(PUBLIC) - set(described_in(DOCS / "researcher/python.md")) == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_describes_itself_and_each_field_and_argument(name):
    """The site leaves out whatever has no docstring."""
    value = resolve_name(name)
    source = griffe.visit("source", None, inspect.getsource(value), docstring_parser="google")
    public = source[value.__name__]
    assert public.docstring
    fields = [
        member
        for member in public.attributes.values()
        if member.name in inspect.get_annotations(value) and not member.is_private
    ]
    assert [field.name for field in fields if not field.docstring] == []

    called = public if public.is_function else public.members.get("__init__")
    if called and not name.endswith("_async"):
        [arguments] = [part.value for part in public.docstring.parsed if part.kind == "parameters"]
        described = [argument.name.lstrip("*") for argument in arguments]
        assert described == list(inspect.signature(value).parameters)


@pytest.mark.parametrize(("command", "made"), [("generate", "synthetic"), ("trace", "out")])
def test_the_example_of_a_command_runs(command, made, groupage, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scripts = blocks("researcher/experiments.md", "sh")
    [script] = [script for script in scripts if f"groupage {command} " in script]
    for arguments in commands_in(script):
        status, _, stderr = groupage(*arguments)
        assert status == 0, (arguments, stderr)
    assert (tmp_path / made).is_dir()


def test_the_example_experiment_has_the_runs_that_it_says(tmp_path):
    (tmp_path / "fill.toml").write_text(blocks("researcher/experiments.md", "toml")[0])
    assert len(Runs(read_design(tmp_path / "fill.toml")).all()) == 2 * 3 * 10


def test_the_experiments_on_mechanisms_are_valid(tmp_path):
    questions = [one for one in blocks("researcher/strategies.md", "toml") if "seeds" in one]
    for block, runs in zip(questions, (180, 90), strict=True):
        (tmp_path / "question.toml").write_text(block)
        assert len(Runs(read_design(tmp_path / "question.toml")).all()) == runs


def test_every_key_and_measure_is_described():
    described = (
        page("researcher/experiments.md")
        + page("dispatcher/plans.md")
        + page("researcher/strategies.md")
    )
    assert [
        one for one in (*Setup.__struct_fields__, *MEASURES) if f"`{one}`" not in described
    ] == []
