"""`rotaxis demo`: open a hatch on a slanted roof, and rig, pose and export a machine."""

import math
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...scene import current
from ...scene.assemblies.findings import findings_of
from ...scene.assemblies.rigging import rig_findings
from ...scene.exports.rig_export import export_rig
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.objects.object_turns import rotate_objects
from ...scene.reaching.reach_targets import reach
from ...scene.rigs.animating import Timing, animate
from ...scene.rigs.joint_views import Hinge, Slider
from ...scene.rigs.making import add_hinge
from ...scene.rigs.rig import Rig
from ..output import format_matrix, silenced
from .machine import WRIST, add_machine, add_rail_and_ram
from .model import HINGE_FACES, HINGE_VERTICES, add_camera_and_light, add_model

DEGREES = 70
_THERE_AND_BACK = Timing(1, 71, is_spin=False, and_back=True)
_TARGET = (1.75, 0.65, 1.15)  # Where the machine puts its wrist.
_NOD = math.radians(-55)


def run(options: Namespace) -> int:
    options.output_dir.mkdir(parents=True, exist_ok=True)
    _open_hatch(options.output_dir)
    _start_machine(options.output_dir)
    if options.glb:
        _export_machine(options.output_dir / "machine.glb")
    return 0


def _open_hatch(folder: Path) -> None:
    angle = math.radians(DEGREES)
    with silenced():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        hatch = add_model()
        add_camera_and_light((5.6, -3.4, 3.8), looking_at=(0, 0, 0.85))
        by_vertices = axis_from_vertices(hatch, *HINGE_VERTICES)
        by_faces = axis_from_faces(hatch, *HINGE_FACES)
        before = _render()
        rotate_objects([hatch], by_vertices, angle)
        _write_picture(np.hstack([before, _render()]), folder / "hatch.png")
        rotate_objects([hatch], by_vertices, -angle)
        hinge = add_hinge([hatch], by_vertices, "Hatch Hinge", limits=(0, math.radians(110)))
        animate({hinge.object: (0, angle)}, _THERE_AND_BACK)
        _save(folder / "hatch.blend")

    for source, axis in (("vertices", by_vertices), ("faces", by_faces)):
        print(f"Axis from two {source}: through {axis.point.round(4)}", end=" ")
        print(f"along {axis.direction.round(4)}")
    matrix = rotation_matrix(by_vertices, angle)
    gap = np.abs(matrix - rotation_matrix(by_faces, angle)).max()
    print(f"\nThe matrix of a {DEGREES} degree turn (the two axes agree on it to {gap:.0e}):")
    print(format_matrix(matrix.round(6)))
    print(f"\nWrote {folder / 'hatch.png'}: before and after")
    print(f"Wrote {folder / 'hatch.blend'}: press Play, and the hatch opens")


def _start_machine(folder: Path) -> None:
    with silenced():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        arm, (rail, *ram) = add_machine(), add_rail_and_ram()
        parts = [rail, *arm, *ram]
        add_camera_and_light((3.0, -4.6, 2.5), looking_at=(0.6, 0.1, 0.8))
        rig_findings(findings_of(parts, rail))
        rig = Rig(rail)
        found = [_described(joint) for joint in rig.joints]
        before = _render()

        rig.keyframe(1)
        rig.keyframe(71)
        *_, forearm, claw = arm
        reach(forearm, _TARGET, point=WRIST)
        Hinge(cast(Object, claw.parent)).angle = _NOD
        rig.keyframe(36)
        _save(folder / "machine.blend")
        current.scene().frame_set(36)
        _write_picture(np.hstack([before, _render()]), folder / "machine.png")

    print(f"\nFind Joints, on a machine of {len(parts)} bare meshes:", *found, sep="\n")
    print(f"\nWrote {folder / 'machine.png'}: at rest, and reaching for a point")
    print(f"Wrote {folder / 'machine.blend'}: press Play, or select the claw and press G")


def _described(joint: Hinge | Slider) -> str:
    mount, axis = cast(Object, joint.mount), joint.axis
    line = f"through {axis.point.round(4) + 0} along {axis.direction.round(4) + 0}"
    follows = "".join(f", follows {leader.object.name}" for leader in joint.leaders)
    return f"{joint.object.name} on {mount.name}: {line}{follows}"


def _export_machine(path: Path) -> None:
    with silenced():
        export_rig([bpy.data.objects["Rail"]], path, clips={"Reach": (1, 36), "Return": (36, 71)})
    print(f"Wrote {path}: one skeleton with the clips Reach and Return, for a game engine")


def _save(path: Path) -> None:
    current.scene().frame_end = int(_THERE_AND_BACK.last)
    bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True)


def _render() -> Array:
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(f"{folder}/render.png")
        image: Any = bpy.data.images.load(f"{folder}/render.png")
        pixels = np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)
    bpy.data.images.remove(image)
    return pixels


def _write_picture(pixels: Array, path: Path) -> None:
    # The stubs take the pixels for one float.
    image: Any = bpy.data.images.new(path.stem, pixels.shape[1], pixels.shape[0])
    image.pixels.foreach_set(pixels.astype(np.float32).ravel())
    image.save(filepath=str(path.absolute()))
    bpy.data.images.remove(image)
