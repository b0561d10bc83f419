"""Valhalla is the real engine behind a small handler. OSRM is a stand-in for its table service."""

import copy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from pytest import approx

from groupage.ontology.scenario import Leg, Location
from groupage.scenario.maps import road_table, server
from groupage.scenario.problems import Unreadable
from tests.scenario.maps.island import EAST, FARAWAY, ISLE, WEST

A, B = Location("A", lat=50, lon=7), Location("B", lat=50, lon=8)


@pytest.fixture
def serve():
    """Start a server from a function of path and body. It gives the URL and the paths asked for."""
    servers = []

    def start(answer):
        paths = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                paths.append(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, content = answer(urlsplit(self.path), body.decode())
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write(
                    (content if type(content) is str else json.dumps(content)).encode()
                )

            do_POST = do_GET

            def log_message(self, *_):
                pass

        servers.append(http := HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        return f"http://127.0.0.1:{http.server_port}", paths

    yield start
    for http in servers:
        http.shutdown()
        http.server_close()


@pytest.fixture
def valhalla_service(built, tmp_path):
    """With the limits that a server has by default."""
    import valhalla

    config = tmp_path / "valhalla.json"
    config.write_text(json.dumps(copy.deepcopy(valhalla.get_config("", built[1]))))
    actor = valhalla.Actor(config)
    # The library gives only the text of an error, where a server adds its number.
    codes = {"max locations": 150, "max distance": 154, "unconnected": 170, "No path": 442}

    def answer(url, body):
        action = {"/locate": actor.locate, "/sources_to_targets": actor.matrix}.get(url.path)
        if action is None:
            return 404, {"error_code": 106, "error": "Try any of: '/locate'", "status_code": 404}
        try:
            return 200, action(body)
        except RuntimeError as fault:
            code = next(code for text, code in codes.items() if text in str(fault))
            return 400, {"error_code": code, "error": str(fault), "status_code": 400}

    return answer


def osrm(most=100, change=lambda table: table):
    """One road along the 50th parallel: a degree is 70 km, an hour east and two hours west."""

    def answer(url, _):
        service, _, coordinates = url.path.rpartition("/")
        if not service.endswith("/table/v1/driving"):
            return 400, {"code": "InvalidUrl"}
        query = parse_qs(url.query)
        lons = [float(pair.split(",")[0]) for pair in coordinates.split(";")]
        sources, targets = (
            [lons[int(n)] for n in query[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        if len(sources) * len(targets) > most**2:
            return 400, {"code": "TooBig", "message": "Too many table coordinates"}
        if max(lons) > 100:
            return 400, {"code": "NoSegment"}
        # An island lies west of Greenwich.
        steps = [[b - a if a * b > 0 else None for b in targets] for a in sources]
        table = {
            "code": "Ok",
            "sources": [{"location": [lon, 50]} for lon in sources],
            "durations": [[s and max(3600 * s, -7200 * s) for s in row] for row in steps],
        }
        if "distance" in query["annotations"][0]:
            table["distances"] = [[s and abs(s) * 70_000 for s in row] for row in steps]
        return 200, change(table)

    return answer


def test_a_valhalla_server_gives_what_the_map_file_does(serve, valhalla_service, osm):
    places = [WEST, EAST, ISLE, Location("Farm", lat=0.18, lon=10.05), Location("X", lat=9, lon=0)]
    served, own = road_table(places, serve(valhalla_service)[0]), road_table(places, osm)
    assert served[1:] == own[1:] and served.cut_off == ("Isle",)
    assert [(leg.origin, leg.destination, leg.minutes, leg.km) for leg in served.legs] == [
        (leg.origin, leg.destination, approx(leg.minutes, rel=0.02), approx(leg.km, rel=0.01))
        for leg in own.legs
    ]


def test_a_large_table_is_asked_for_in_parts_that_valhalla_takes(serve, valhalla_service):
    url, paths = serve(valhalla_service)
    places = [Location(f"P{n}", lat=0.15, lon=10 + n / 1000) for n in range(51)]
    assert len(road_table(places, url).legs) == 51 * 50
    assert paths.count("/sources_to_targets") == 4


def test_valhalla_s_limit_of_distance_is_named(serve, valhalla_service):
    with pytest.raises(Unreadable, match=r"raise its service_limits\.truck\.max_matrix_distance"):
        road_table([WEST, FARAWAY], serve(valhalla_service)[0])


def test_osrm_s_table_is_read_in_its_units_and_directions(serve):
    url, paths = serve(osrm())
    roads = road_table([B, A], url + "/routing/?api_key=k")
    assert roads.legs == (Leg("B", "A", 120, 70), Leg("A", "B", 60, 70))
    assert all(path.startswith("/routing/table") and path.endswith("&api_key=k") for path in paths)


def test_a_server_with_a_low_limit_is_asked_for_less_at_a_time(serve):
    places = [Location(str(n), lat=50, lon=n) for n in range(1, 8)]
    legs = road_table(places, serve(osrm(most=2))[0]).legs
    assert len(legs) == 7 * 6
    assert all(leg.km == 70 * abs(int(leg.origin) - int(leg.destination)) for leg in legs)


def test_osrm_s_places_off_the_road_are_named(serve):
    odd = [("Hill", 50.1, 7.5), ("Isle", 50, -3), ("Sea", 50, 150)]
    places = [A, B, *(Location(id, lat=lat, lon=lon) for id, lat, lon in odd)]
    roads = road_table(places, serve(osrm())[0])
    assert roads[1:] == ({"Hill": approx(11.1, abs=0.1)}, ("Sea",), ("Isle",))


def test_one_place_that_osrm_cannot_find_does_not_take_the_others_with_it(serve):
    sea = Location("Sea", lat=1, lon=150)
    assert road_table([sea, A, B], serve(osrm())[0]).off_map == ("Sea",)


def test_a_kept_table_needs_no_server(serve):
    url, paths = serve(osrm())
    first = road_table([A, B], url)
    paths.clear()
    assert road_table([A, B], url) == first and not paths


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda *_: (200, "<html>Welcome</html>"), "not as Valhalla or OSRM"),
        (lambda *_: (404, {}), r"HTTP 404.*not as Valhalla or OSRM"),
        (lambda *_: (502, "Bad gateway"), "HTTP 502; it is busy"),
        (lambda *_: (401, ""), "needs a key"),
        (lambda *_: (302, ""), "moved to '/elsewhere'"),
        (lambda *_: (200, []), "wrong number of places"),
        (lambda *_: (400, {"code": "InvalidQuery"}), "OSRM answers 'InvalidQuery'"),
        (osrm(most=0), "Too many table coordinates"),
        (osrm(change=lambda table: table | {"durations": [[1]]}), "not 2 by 2"),
        (osrm(change=lambda table: table | {"durations": [[0, -5], [5, 0]]}), "makes no sense"),
        (osrm(change=lambda table: table | {"distances": None}), "makes no sense"),
    ],
)
def test_an_answer_that_makes_no_sense_is_an_error_and_is_not_kept(
    serve, tmp_path, answer, message
):
    url, paths = serve(answer)
    with pytest.raises(Unreadable, match=message) as fault:
        road_table([A, B], url + "?api_key=secret")
    assert "secret" not in str(fault.value) and "/elsewhere" not in paths
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(("listening", "why"), [(False, "refused"), (True, "timed out")])
def test_a_server_that_is_down_or_silent_is_named(monkeypatch, listening, why):
    monkeypatch.setattr(server, "GREETING_SECONDS", 0.05)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        url = f"http://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(Unreadable, match=f"{url} does not answer.*{why}"):
            road_table([A, B], url)


def test_only_a_plain_web_address_is_taken(serve, tmp_path):
    url, paths = serve(osrm())
    slips = [url.removeprefix("http://"), tmp_path.as_uri(), url.replace("//", "//me:pw@")]
    for slip in [*slips, url + "x", "http://", ""]:
        with pytest.raises(Unreadable, match="not the address of a server"):
            road_table([A, B], slip)
    assert not paths
