"""Route on an OpenStreetMap file with the Valhalla library, which first makes a graph of it."""

import copy
import hashlib
import json
import os
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, Final

from groupage.scenario.maps import cache
from groupage.scenario.maps.router import Progress, Router
from groupage.scenario.maps.valhalla_api import NO_PATH, Failure, Valhalla
from groupage.scenario.problems import Unreadable, quoted

_REPORT_SECONDS: Final = 10


class OsmFile:
    def __init__(self, file: Path, progress: Progress) -> None:
        self._file, self._progress = file, progress
        progress(f"Reading {file.name}")
        digest = _digest(file)
        self._library = _library()
        self.graph = cache.entry("graphs", digest, self._library.__version__)

    def router(self) -> Router:
        if not self.graph.is_dir():
            with cache.making(self.graph) as draft:
                self._build(draft)
        # Given a dict, the library leaves a temporary file behind.
        with TemporaryDirectory() as scratch:
            actor = self._library.Actor(self._configure(self.graph, Path(scratch), verbose=False))

        def ask(action: str, request: dict[str, Any]) -> str | Failure:
            call = actor.locate if action == "locate" else actor.matrix
            try:
                return str(call(json.dumps(request)))
            except RuntimeError as fault:
                if "No path" in str(fault):
                    return Failure(NO_PATH, str(fault))
                raise Unreadable(
                    f"Valhalla fails with {quoted(str(fault))}; delete {self.graph}, "
                    "so that it is built again"
                ) from None

        return Valhalla(ask, limited=False)

    def _build(self, graph: Path) -> None:
        graph.mkdir()
        config, began = self._configure(graph, graph.parent, verbose=True), time.monotonic()
        # The countries' borders come first, since they decide which roads are open to trucks.
        for step, program in enumerate(("valhalla_build_admins", "valhalla_build_tiles"), 1):
            line = f"Building the road graph of {self._file.name}, once: step {step} of 2"
            self._run(program, config, line, began)
        if not any(graph.rglob("*.gph")):
            raise Unreadable(f"{self._file} holds no roads; download a whole region")

    def _run(self, program: str, config: Path, line: str, began: float) -> None:
        package, log = Path(self._library.PYVALHALLA_DIR), config.with_name("log")
        # On Windows the programs find their libraries by PATH.
        folders = [*map(str, package.parent.glob("pyvalhalla*.libs")), os.environ.get("PATH", "")]
        with log.open("wb") as output:
            try:
                process = subprocess.Popen(
                    [package / "bin" / program, "-c", config, self._file.absolute()],
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    cwd=config.parent,
                    env={**os.environ, "PATH": os.pathsep.join(folders)},
                )
            except OSError as error:
                raise _not_installed(f"{program} does not start: {error.strerror}") from None
        try:
            while process.returncode is None:
                self._progress(f"{line}, {time.monotonic() - began:,.0f} s so far")
                try:
                    process.wait(_REPORT_SECONDS)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            last = log.read_text(errors="replace").strip().rpartition("\n")[2].rpartition("] ")[2]
            raise Unreadable(
                f"no road graph can be built from {self._file} (Valhalla ends with "
                f"{quoted(last.strip())}); the file may be cut short or hold no roads, so download "
                "it again, or memory may have run out, so take a smaller region"
            )

    def _configure(self, graph: Path, folder: Path, *, verbose: bool) -> Path:
        # The library hands out its own defaults, which must not be changed.
        config = copy.deepcopy(self._library.get_config("", graph, verbose))
        data = config["mjolnir"]
        # The defaults name files under /data, which are no part of this map.
        for name in ("traffic_extract", "landmarks", "timezone", "transit_dir"):
            data.pop(name, None)
        data |= {"admin": str(graph / "admin.sqlite")}
        data |= {"include_bicycle": False, "include_pedestrian": False}
        config.get("logging", data.get("logging"))["color"] = False
        # Otherwise one place that is cut off fails the whole table, where it should lack routes.
        config["loki"]["use_connectivity"] = False
        # This is several times quicker than the default for a table of many places.
        config["thor"]["source_to_target_algorithm"] = "timedistancematrix"
        config["service_limits"]["truck"] |= dict.fromkeys(
            ("max_locations", "max_matrix_distance", "max_matrix_location_pairs"), 10**8
        )
        (file := folder / "valhalla.json").write_text(json.dumps(config))
        return file


def _digest(file: Path) -> str:
    try:
        if not file.is_file():
            raise Unreadable(f"there is no file {file}; check the path")
        with file.open("rb") as stream:
            if b"OSMHeader" not in stream.read(32):
                raise Unreadable(
                    f"{file} is not an OpenStreetMap file in the PBF format; download the region "
                    "as .osm.pbf, or convert it with `osmium cat`"
                )
            stream.seek(0)
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise Unreadable(f"{file} cannot be read ({error.strerror}); check the path") from None


def _library() -> ModuleType:
    try:
        import valhalla
    except ImportError as error:
        raise _not_installed(str(error)) from None
    if not hasattr(valhalla, "PYVALHALLA_DIR"):
        raise _not_installed("the installed valhalla has no graph builder")
    library: ModuleType = valhalla
    return library


def _not_installed(why: str) -> Unreadable:
    return Unreadable(
        f"a map file needs the extra `roads` ({why}); run pip install '.[roads]' in Groupage's "
        "source folder, or name a routing server with [roads] url"
    )
