"""Sample the nodes that the glTF exporter leaves out of a clip, as channels of its own kind."""

from importlib import import_module
from typing import Any

import bpy
from bpy.types import Object
import numpy as np
from mathutils import Matrix, Quaternion

from ...core.inputs import Array
from ...core.vectors import without_flips
from .. import current
from .gltf_clips import Play, Settings, slide_of

Gltf = Any  # An object of the exporter's, whose classes differ between Blenders and have no stubs.
_Y_UP = Matrix(((1, 0, 0, 0), (0, 0, 1, 0), (0, -1, 0, 0), (0, 0, 0, 1)))
_FLOAT = 5126


def sampled_tracks(nodes: list[Gltf], plays: list[Play], settings: Settings) -> list[Gltf]:
    """Give each of the exporter's tree nodes a target and a sampler for all that the plays move."""
    first, last = min(play.first for play in plays), max(play.last for play in plays)
    frames = range(first, last + 1, settings["gltf_frame_step"])
    render = current.scene().render
    times = (np.array(frames) - slide_of(plays, settings)) / (render.fps * render.fps_base)
    pairs = [(node.blender_object, _exported_parent(node, settings)) for node in nodes]
    axes = _Y_UP if settings["gltf_yup"] else Matrix()
    tracks = []
    for node, motions in zip(nodes, _motions(pairs, plays, frames), strict=True):
        rest = _rest_matrix(node.node)
        poses = [(rest @ axes @ motion @ axes.transposed()).decompose() for motion in motions]
        locations, turns, scales = (np.array(each) for each in zip(*poses, strict=True))
        values = {"translation": locations, "rotation": np.roll(without_flips(turns), -1, axis=1)}
        if not np.allclose(scales, node.node.scale or 1):
            values["scale"] = scales
        tracks += [_track(node.node, path, times, each) for path, each in values.items()]
    return tracks


def gltf_classes() -> Gltf:
    return import_module("io_scene_gltf2.io.com.gltf2_io")


def _exported_parent(node: Gltf, settings: Settings) -> Object | None:
    parent = settings["vtree"].nodes.get(node.parent_uuid)
    above = node.blender_object.parent
    while above is not None and above != (parent and parent.blender_object):
        above = above.parent
    return above


def _motions(
    pairs: list[tuple[Object, Object | None]], plays: list[Play], frames: range
) -> list[list[Matrix]]:
    """Pose the plays at each frame, and see how each object has moved against its parent."""

    def placings() -> list[Matrix]:
        above = [parent.matrix_world.inverted_safe() if parent else Matrix() for _, parent in pairs]
        return [inverse @ obj.matrix_world for inverse, (obj, _) in zip(above, pairs, strict=True)]

    channels = [(play, curve) for play in plays for curve in play.curves]
    before = {(p.obj, c.data_path): getattr(p.obj, c.data_path)[:] for p, c in channels}
    from_rest = [matrix.inverted_safe() for matrix in placings()]
    motions: list[list[Matrix]] = [[] for _ in pairs]
    try:
        for frame in frames:
            for play, curve in channels:
                held = min(max(frame, play.first), play.last)  # As it is in the file.
                getattr(play.obj, curve.data_path)[curve.array_index] = curve.evaluate(held)
            current.view_layer().update()
            for motion, inverse, placing in zip(motions, from_rest, placings(), strict=True):
                motion.append(inverse @ placing)
    finally:
        for (obj, path), values in before.items():
            setattr(obj, path, values)
        current.view_layer().update()
    return motions


def _rest_matrix(node: Gltf) -> Matrix:
    x, y, z, w = node.rotation or (0, 0, 0, 1)
    return Matrix.LocRotScale(node.translation, Quaternion((w, x, y, z)), node.scale)


def _track(node: Gltf, path: str, times: Array, values: Array) -> tuple[Gltf, Gltf]:
    gltf, plain = gltf_classes(), {"extensions": None, "extras": None}
    keys = {"input": _accessor(times[:, None]), "output": _accessor(values)}
    sampler = gltf.AnimationSampler(interpolation="LINEAR", **keys, **plain)
    return gltf.AnimationChannelTarget(node=node, path=path, **plain), sampler


def _accessor(rows: Array) -> Gltf:
    module = "gltf2_io_binary_data" if bpy.app.version < (4, 3) else "binary_data"
    single = rows.astype("<f4")
    return gltf_classes().Accessor(
        buffer_view=import_module(f"io_scene_gltf2.io.exp.{module}").BinaryData(single.tobytes()),
        component_type=_FLOAT,
        count=len(rows),
        type={1: "SCALAR", 3: "VEC3", 4: "VEC4"}[rows.shape[1]],
        min=single.min(axis=0).tolist(),
        max=single.max(axis=0).tolist(),
        **dict.fromkeys(("byte_offset", "extensions", "extras", "name", "normalized", "sparse")),
    )
