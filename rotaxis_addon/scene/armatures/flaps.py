"""A hinge inside one mesh: a bone that carries some of its vertices."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext

import bpy
from bpy.types import Object, PoseBone
import bmesh
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array, require_type
from ...core.poses.motion import is_flat
from ...core.wording import quoted
from ..bones.skeleton import pose_bones
from ..editability import is_local
from ..evaluation import update, world_matrix
from ..geometry.mirror_seams import warn_of_open_seam
from ..meshes.elements import mesh_of
from ..points.meshes import checked_indices
from .bone_building import axis_in_space, build_bone, require_room_for_bones, set_parent
from .creases import border_axis, modifiers_against_a_split, side_of_crease, split_crease
from .flap_layout import Flap, Layout
from .mode_switching import in_object_mode
from .skin import NO_BONE, add_base, add_skin, bind, free_name, new_armature, own_armature

_SHORTEST = 0.1  # A bone's length, of the mesh's size. A shorter one would be aimed coarsely.
_NOTHING_SELECTED = "Select the faces that should swing, or the crease at which they fold"


def hinge_vertices(
    obj: Object, axis: Axis, vertices: Iterable[int] | None = None, name: str = "Hinge"
) -> PoseBone:
    """Bind the vertices, or else the selection, rigidly to a new hinge bone, and return that.

    Its `rotation_euler.y` is the angle. The axis is taken on the mesh at rest, as Edit Mode shows
    it. If only a crease on the axis is selected, the side that Fold would turn is taken.
    """
    require_type(axis, Axis, "axis")
    require_type(name, str, "name")
    indices = None if vertices is None else checked_indices(obj, vertices)
    with _layout_of(obj) as layout:
        if indices is None:
            chosen = _selected_flap(layout, axis, other_side=False)
        else:
            chosen = np.isin(np.arange(len(layout.points)), indices)
        bone = _add_flap(obj, layout, axis, chosen, name)
    update()
    return bone


def hinge_selection(
    obj: Object, axis: Axis | None, name: str, prefer_crease: bool, other_side: bool
) -> PoseBone:
    """Hinge the selection as the button does, which needs no axis where there is a crease.

    A selected crease is always the axis. The straight border of selected faces is, if there is no
    other or with `prefer_crease`. A given axis that runs along the crease keeps its direction.
    """
    with _layout_of(obj) as layout:
        edges = [edge for edge in layout.mesh.edges if edge.select]
        crease = None
        if edges and not any(face.select for face in layout.mesh.faces):
            crease = side_of_crease(layout, edges, other_side).axis
        elif prefer_crease or axis is None:
            crease = border_axis(layout)
        if crease is not None and (axis is None or not _runs_along(layout, axis, crease)):
            axis = crease
        if axis is None:
            raise RotaxisError("Select a crease, or else set the axis and select the flap's faces")
        bone = _add_flap(obj, layout, axis, _selected_flap(layout, axis, other_side), name)
    update()
    return bone


@contextmanager
def _layout_of(obj: Object) -> Iterator[Layout]:
    mesh = mesh_of(obj)
    if not (is_local(obj) and is_local(mesh)):
        raise RotaxisError(f'"{obj.name}" or its mesh is library data: make it local')
    with in_object_mode():
        if not mesh.vertices:
            raise RotaxisError(f'"{obj.name}" has no vertices: give a mesh that has a flap')
        if is_flat(world_matrix(obj)[None])[0]:
            raise RotaxisError(f'"{obj.name}" has a zero scale: give it a scale')
        edited = bmesh.new()
        try:
            edited.from_mesh(mesh)
            yield Layout(obj, edited, own_armature(obj))
        finally:
            edited.free()


def _runs_along(layout: Layout, axis: Axis, crease: Axis) -> bool:
    return bool(layout.on_axis(axis)[layout.on_axis(crease)].all())


def _selected_flap(layout: Layout, axis: Axis, other_side: bool) -> Array:
    """Give the mask of the selected vertices, or of one side if they are only a crease."""
    selected = np.array([vertex.select for vertex in layout.mesh.verts])
    if (selected & ~layout.on_axis(axis)).any():
        return selected
    edges = [edge for edge in layout.mesh.edges if edge.select]
    if not edges:
        raise RotaxisError(_NOTHING_SELECTED)
    return side_of_crease(layout, edges, other_side).vertices


def _add_flap(obj: Object, layout: Layout, axis: Axis, chosen: Array, name: str) -> PoseBone:
    flap = layout.plan(axis, chosen)
    # The bone lies beside the flap, wherever the axis has its point.
    along = (layout.points[chosen] - axis.point) @ axis.direction
    start = Axis(axis.point + along.min() * axis.direction, axis.direction)
    span = max(float(np.ptp(along)), _SHORTEST * layout.size)

    armature = own_armature(obj)
    is_new = armature is None
    with new_armature(obj) if armature is None else nullcontext(armature) as armature:
        require_room_for_bones(armature)
        to_world = world_matrix(armature)
        at_rest = axis_in_space(start, to_world, obj if is_new else armature)
        scale = float(np.linalg.norm(to_world[:3, :3] @ at_rest.direction))
        if is_new:
            parent = add_base(obj, armature, _SHORTEST * layout.size / scale)
        else:
            parent = flap.parent or _bone_under(layout, flap, armature)
        name = free_name(obj, armature, name or "Hinge")
        name = build_bone(armature, name, at_rest, span / scale, parent)
    if flap.children:
        set_parent(armature, flap.children, name)

    _warn_of_side_effects(obj, layout, flap)
    warn_of_open_seam(obj, layout.points[flap.moving], axis)
    taken = _detach(obj, layout, flap)
    if is_new:
        add_skin(obj, armature, parent)
    bind(obj, armature, name, taken)
    return pose_bones(armature)[name]


def _bone_under(layout: Layout, flap: Flap, armature: Object) -> str:
    """Name the bone that has carried most of a flap which hangs on no other flap."""
    counts = Counter(layout.weights.bones[flap.moving])
    if counts:
        return counts.most_common(1)[0][0]
    carrier = pose_bones(armature)[flap.children[0]].parent
    return carrier.name if carrier else NO_BONE


def _detach(obj: Object, layout: Layout, flap: Flap) -> list[int]:
    """Split the crease unless that would change the shape. List the vertices that the bone gets."""
    on_crease = {end for edge in flap.crease for end in edge.verts}
    moving = flap.moving.tolist()
    obstacles = modifiers_against_a_split(obj)
    if on_crease and obstacles:
        warn(
            f"The crease stays joined, as a split would change what {quoted(obstacles)} makes of "
            "it. In a game engine the shading there will not follow the fold"
        )
    # Where painted weights bend the crease, a split would open as the other bones move.
    is_bent = any(layout.weights.is_painted[vertex.index] for vertex in on_crease)
    if on_crease and not (obstacles or is_bent):
        split_crease(mesh_of(obj), layout.mesh, flap)
        on_crease = set()
    corners = {vertex for face in flap.faces for vertex in face.verts} - on_crease
    return sorted({*moving, *(vertex.index for vertex in corners)})


def _warn_of_side_effects(obj: Object, layout: Layout, flap: Flap) -> None:
    painted = flap.moving[layout.weights.is_painted[flap.moving]]
    if len(painted):
        bones = sorted(set(layout.weights.bones[painted]))
        warn(
            f"The painted weights of {len(painted):,} vertices, for {quoted(bones)}, were "
            "replaced: undo to get them back"
        )
    if flap.stretches:
        warn(
            "Faces that are joined to the flap off the axis will stretch, unless you hinge them too"
        )
    sharers = [each.name for each in bpy.data.objects if each.data == obj.data and each != obj]
    if sharers:
        warn(f"The mesh is shared with {quoted(sharers)}, whose vertex groups changed too")
