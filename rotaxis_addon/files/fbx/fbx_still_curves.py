"""Take the keys off nodes that never move. Blender's exporter keys every node in every take."""

from pathlib import Path

import numpy as np

from .fbx_properties import TRANSFORM_DEFAULTS
from .fbx_scene import FbxScene, Item, numbers_in

_CHANNELS = (b"d|X", b"d|Y", b"d|Z")
_SAME = 1e-6  # Keys are float32.


def drop_still_curves(path: Path) -> None:
    """Rewrite the file without them. Bones keep theirs, as some game engines need those."""
    scene = FbxScene(path)
    needless = []
    for node in scene.nodes.values():
        if not node.is_bone:
            needless += _curves_if_still(scene, node.id)
    if needless:
        scene.remove(needless)
        scene.document.write(path)


def _curves_if_still(scene: FbxScene, node: int) -> list[Item]:
    """List all that animates a node's transform, if every key has the node's own value."""
    found = []
    properties = scene.properties(node)
    for link in scene.links_to[node]:
        if link.target_property not in TRANSFORM_DEFAULTS:
            continue
        found.append(scene.items[link.source])
        own = properties.vector(link.target_property)
        for curve_link in scene.links_to[link.source]:
            curve = scene.items[curve_link.source]
            keys = numbers_in(curve.record.first(b"KeyValueFloat"))
            value = own[_CHANNELS.index(curve_link.target_property)]
            if not np.allclose(keys, value, rtol=_SAME, atol=0):
                return []
            found.append(curve)
    return found
