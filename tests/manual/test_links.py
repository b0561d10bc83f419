import re
from collections import Counter
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest

from tests.manual.pages import PAGES, ROOT, described_in, name_of, nodes, text_of


@cache
def anchors(page):
    """As GitHub makes them, and mkdocstrings for each name that it describes."""
    titles = (text_of(heading).lower() for heading in nodes(page, "heading"))
    slugs = Counter(re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles)
    headings = {f"{slug}-{n}" if n else slug for slug, count in slugs.items() for n in range(count)}
    return headings | set(described_in(page))


def links(page):
    for node in nodes(page, "link", "image"):
        url = urlsplit(node.attrs.get("href") or node.attrs["src"])
        if not url.scheme:
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            yield target, unquote(url.fragment)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_resolve(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_source_files_that_are_named_exist(page):
    spans = (node.content for node in nodes(page, "code_inline"))
    named = [span for span in spans if re.fullmatch(r"\w+/[\w/]+\.py", span)]
    homes = (ROOT, ROOT / "groupage")
    assert [file for file in named if not any((home / file).exists() for home in homes)] == []
