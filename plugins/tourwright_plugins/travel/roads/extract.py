"""What a map folder needs from an OpenStreetMap extract, beyond what Valhalla takes from it."""

from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Relation, Way

INDOOR_TAGS = (("indoor", "yes"), ("indoor", "corridor"), ("highway", "corridor"))


def indoor_ways(extract: Path) -> list[int]:
    ways = osmium.FileProcessor(extract, osmium.osm.WAY).with_filter(osmium.filter.TagFilter(*INDOOR_TAGS))
    return [way.id for way in ways]


def write_one_country(path: Path) -> Path:
    """Writes a map whose only content is a country that covers the Earth."""
    corners = (-180, -90), (180, -90), (180, 90), (-180, 90)
    tags = {"type": "boundary", "boundary": "administrative", "admin_level": "2", "name": "Anywhere"}
    with osmium.SimpleWriter(path) as writer:
        for number, corner in enumerate(corners, 1):
            writer.add_node(Node(id=number, location=corner))
        writer.add_way(Way(id=1, nodes=[1, 2, 3, 4, 1]))
        writer.add_relation(Relation(id=1, members=[("w", 1, "outer")], tags=tags))
    return path
