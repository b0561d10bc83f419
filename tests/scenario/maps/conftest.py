from importlib.util import find_spec

import pytest

from tests.machine import require
from tests.scenario.maps.island import draw


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("GROUPAGE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The map and its graph, which is built once for all the tests."""
    from groupage.scenario.maps.osm_file import OsmFile

    require(find_spec("valhalla"), "the extra `roads`")
    folder, lines = tmp_path_factory.mktemp("map"), []
    file = draw(folder / "my region.osm.pbf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GROUPAGE_CACHE", str(folder / "cache"))
        osm = OsmFile(file, lines.append)
        osm.router()
    return file, osm.graph, lines


@pytest.fixture
def osm(built, tmp_path):
    file, graph, _ = built
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / "graphs").symlink_to(graph.parent)
    return file
