"""The panel's Python for one redraw, beside one look at each object for a joint's mark."""

import time
from collections.abc import Callable, Iterator
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import bpy
from bpy.types import Object
import numpy as np

import rotaxis_addon as rx
from rotaxis_addon.scene import current
from rotaxis_addon.scene.joints.building import Plan, build_all
from rotaxis_addon.scene.records.joint_record import JOINT
from rotaxis_addon.ui.panels.sidebar import ROTAXIS_PT_main
from rotaxis_addon.ui.rigs.joint_list import ROTAXIS_UL_hinges
from rotaxis_addon.ui.rigs.joints_panel import ROTAXIS_PT_hinges, ROTAXIS_PT_joint_notes

from .common import Row, clear, race


class _Layout:
    """With no window there is no layout. This one calls all the Python that Blender's would."""

    def __getattr__(self, name: str) -> Callable[..., "_Layout"]:
        return lambda *args, **options: self

    def operator(self, name: str, **options: object) -> "_Layout":
        attrgetter(name)(bpy.ops).poll()
        return self

    def prop(self, data: object, name: str, **options: object) -> None:
        getattr(data, name)

    def template_list(self, *args: Any, rows: int, **options: object) -> None:
        context, scene = bpy.context, args[2]
        drawn: Any = SimpleNamespace(filter_name="", bitflag_filter_item=1)
        ROTAXIS_UL_hinges.filter_items(drawn, context, scene, "objects")
        for joint in _joints[:rows]:
            ROTAXIS_UL_hinges.draw_item(drawn, context, self, scene, joint, 0, scene, "")  # type: ignore[arg-type]


_joints: list[Object] = []


def _redraw() -> float:
    drawn: Any = SimpleNamespace(layout=_Layout())
    start = time.process_time()
    ROTAXIS_PT_main.draw(drawn, bpy.context)
    ROTAXIS_PT_hinges.draw(drawn, bpy.context)
    ROTAXIS_PT_joint_notes.poll(bpy.context)
    return time.process_time() - start


def panel(scale: int) -> Iterator[Row]:
    rx.register()
    clear()
    scene = current.scene()
    objects = [bpy.data.objects.new(f"Part {number}", None) for number in range(1000 * scale)]
    for obj in objects:
        scene.collection.objects.link(obj)
    axis, parts = rx.Axis((1, 0, 0), (0, 0, 1)), objects[1 : 1 + 50 * scale]
    _joints[:] = build_all([Plan("HINGE", [part], axis, "Hinge", objects[0]) for part in parts])
    hinge = rx.Hinge(_joints[0])
    hinge.keyframe(1, 0)
    hinge.keyframe(20, 1)
    parts[0].select_set(True)
    current.view_layer().objects.active = parts[0]
    (scan,) = race(lambda: [obj for obj in scene.objects if obj.get(JOINT)])
    changes: dict[str, Callable[[int], None]] = {
        "posing": lambda step: setattr(hinge, "angle", step),
        "playing": scene.frame_set,
    }
    for doing, change in changes.items():
        times = []
        for step in range(11):
            change(step)
            times.append(_redraw())
        work = f"Redraw the panel while {doing}, {len(parts)} joints among {len(objects):,} objects"
        yield Row(
            work, "one look at each object", float(np.median(times)), scan, 1 if scale > 1 else None
        )
    _joints.clear()
    rx.unregister()


CASES = (panel,)
