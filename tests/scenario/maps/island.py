"""A small invented map. Its roads run along parallels and meridians, so lengths are easy to check.

    Northwest ---------- Northeast              Isle --- (its own short road)
       |                     |
     West -- low bridge --- East ------------- motorway ------------- Faraway

The road from West to East is 3.5 m high, so a truck goes round by the north.
"""

from itertools import count

import osmium

from groupage.ontology.scenario import Location

KM_A_DEGREE = 111.2

WEST, EAST = Location("West", lat=0.1, lon=10.0), Location("East", lat=0.1, lon=10.1)
NORTHWEST, NORTHEAST = Location("NW", lat=0.15, lon=10.0), Location("NE", lat=0.15, lon=10.1)
FARAWAY = Location("Faraway", lat=0.1, lon=15.1)
ISLE = Location("Isle", lat=0.6, lon=10.6)

ROADS = [
    (WEST, EAST, {"highway": "primary", "maxheight": "3.5"}),
    (WEST, NORTHWEST, {"highway": "primary"}),
    (NORTHWEST, NORTHEAST, {"highway": "primary", "maxheight": "4", "maxspeed": "60"}),
    (NORTHEAST, EAST, {"highway": "primary"}),
    (EAST, FARAWAY, {"highway": "motorway", "oneway": "no", "maxspeed": "130"}),
    (ISLE, Location("", lat=0.6, lon=10.62), {"highway": "primary"}),
]


def draw(file, roads=ROADS):
    nodes, ways, numbers = {}, [], count(1)
    for start, end, tags in roads:
        pieces = max(2, round(abs(end.lon - start.lon) * 20))
        line = [
            (
                round(start.lon + (end.lon - start.lon) * n / pieces, 6),
                round(start.lat + (end.lat - start.lat) * n / pieces, 6),
            )
            for n in range(pieces + 1)
        ]
        ids = [nodes.setdefault(point, next(numbers)) for point in line]
        ways += [(ids[n : n + 2], tags) for n in range(pieces)]
    with osmium.SimpleWriter(str(file)) as writer:
        for point, id in nodes.items():
            writer.add_node(osmium.osm.mutable.Node(id=id, location=point))
        for id, (members, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=id, nodes=members, tags=tags))
    return file
