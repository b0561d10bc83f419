"""A truck's times and distances between places, from an OpenStreetMap file or a routing server.

    roads = road_table(locations, folder / "region.osm.pbf", progress)  # [roads] osm
    roads = road_table(locations, "http://localhost:8002", progress)    # [roads] url

`roads.legs` is the table for `Scenario.legs`. `roads.warnings()` and `roads.errors()` have a
message, by location id, for each place that is far from a road or that no road leads to.
A fault of the map or the server as a whole raises `Unreadable`.

A `Path` is opened and a `str` is connected to, so pass neither on from an untrusted scenario.
"""

from groupage.scenario.maps.router import Progress
from groupage.scenario.maps.table import RoadTable, road_table

__all__ = ["Progress", "RoadTable", "road_table"]
