from tests.manual.pages import DOCS, ROOT, commands_in, nodes

README = ROOT / "README.md"


def test_its_commands_run(groupage, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [one for block in nodes(README, "fence") for one in commands_in(block.content)]
    results = [groupage(*arguments) for arguments in commands]
    assert [result.status for result in results] == [0, 0, 0]
    assert "Pau" in results[-1].stdout


def test_it_leads_to_the_manual_whose_front_page_leads_to_every_page():
    front = DOCS / "index.md"
    assert "docs/index.md" in {link.attrs["href"] for link in nodes(README, "link")}
    linked = {DOCS / link.attrs["href"].partition("#")[0] for link in nodes(front, "link")}
    assert set(DOCS.rglob("*.md")) - linked == {front}
