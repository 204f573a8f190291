"""Work out which vertices a new flap takes, what it hangs on, and which flaps hang on it.

A flap is the vertices of one hinge bone, and its crease is the edges on that bone's axis. Nothing
is stored: the weights and the bones tell it all, so the order in which flaps are made is no matter.
"""

from collections import defaultdict
from typing import NamedTuple

from bpy.types import Object
import bmesh
import numpy as np
from bmesh.types import BMEdge, BMesh, BMFace, BMVert

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import EPS32, Array
from ...core.vectors import length, transform_points
from ...core.wording import quoted
from ..bones.skeleton import pose_bones
from ..evaluation import world_matrix
from .bone_building import is_hinge_bone, rest_axis
from .skin import NO_BONE, read_weights

_ON_THE_AXIS = 1e-5  # Of the mesh's size.
_NEW = "new" * 64  # Stands for the new bone. No real one has a name this long.
Place = tuple[float, ...]  # Where a vertex is. The two sides of a split crease have the same.


class Flap(NamedTuple):
    """A new flap, as a plan."""

    moving: Array  # The indices of the vertices that it takes, off the axis.
    faces: set[BMFace]
    crease: list[BMEdge]  # Where its faces are joined to others, on the axis.
    parent: str  # The hinge bone that it hangs on, or NO_BONE.
    children: list[str]  # The hinge bones that must now hang on it.
    stretches: bool  # Whether faces that stay behind are joined to it off the axis.


class Layout:
    """The flaps that a mesh has so far, at rest. `mesh` is a BMesh of it, outside Edit Mode."""

    def __init__(self, obj: Object, mesh: BMesh, armature: Object | None) -> None:
        self.obj, self.mesh = obj, mesh
        mesh.verts.ensure_lookup_table()
        self.world = world_matrix(obj)
        local = np.reshape([vertex.co[:] for vertex in mesh.verts], (-1, 3))
        self.points = transform_points(self.world, local)
        self.size = float(length(np.ptp(self.points, axis=0)))
        self.weights = read_weights(obj, armature)
        self._on_crease: dict[str, Array] = {}  # A hinge bone → the mask of vertices on its axis.
        self._above: dict[str, list[str]] = {NO_BONE: []}  # It, and the hinge bones above it.
        if armature is not None:
            self._read_hinges(armature)
        # The flap of each vertex. Bones that are no hinges all count as the base.
        is_in_flap = [bone in self._on_crease for bone in self.weights.bones]
        self._owners = np.where(is_in_flap, self.weights.bones, NO_BONE)

    def on_axis(self, axis: Axis) -> Array:
        """Give the mask of the vertices that lie on a world-space axis."""
        distances = length(np.cross(self.points - axis.point, axis.direction))
        return distances <= _ON_THE_AXIS * self.size + 4 * EPS32 * np.abs(self.points).max()

    def join_creases(self, copy: BMesh) -> None:
        """In a copy of the mesh, join the flaps to what they hang on, as before they were split."""
        copy.verts.ensure_lookup_table()
        first_at: dict[Place, BMVert] = {}
        twins = {}
        on_creases = np.any([np.zeros(len(self.points), bool), *self._on_crease.values()], axis=0)
        for index in np.flatnonzero(on_creases).tolist():
            vertex = copy.verts[index]
            first = first_at.setdefault(vertex.co[:], vertex)
            if first != vertex:
                twins[vertex] = first
        bmesh.ops.weld_verts(copy, targetmap=twins)

    def plan(self, axis: Axis, chosen: Array) -> Flap:
        """Plan a flap of the vertices in a mask. The layout is not valid for a second plan."""
        on_axis = self.on_axis(axis)
        inside = self._flaps_within(chosen, on_axis)
        holder, moving = self._take_from_holder(chosen & ~on_axis, inside)
        outermost = [name for name in inside if inside.isdisjoint(self._above[name][1:])]
        if not moving.any():
            holder = self._holder_of_flaps(outermost, on_axis)

        self._on_crease[_NEW], self._above[_NEW] = on_axis, [_NEW, *self._above[holder]]
        self._owners[moving] = _NEW
        touched = {face for vertex in self._vertices(moving) for face in vertex.link_faces}
        in_flap = chosen | on_axis
        faces = {face for face in touched if all(in_flap[vertex.index] for vertex in face.verts)}

        parent = self._mount_of(_NEW, inside)
        if holder != NO_BONE and holder not in self._above[parent]:
            parent = holder
        others = [name for name in self._on_crease if name not in (_NEW, *self._above[parent])]
        hanging = [name for name in others if self._mount_of(name, set()) == _NEW]
        children = sorted({*outermost, *hanging})
        crease = _border_on_axis(faces, on_axis)
        return Flap(np.flatnonzero(moving), faces, crease, parent, children, faces != touched)

    def _read_hinges(self, armature: Object) -> None:
        to_world = world_matrix(armature)
        for bone in filter(is_hinge_bone, pose_bones(armature)):
            self._on_crease[bone.name] = self.on_axis(rest_axis(bone.bone).transformed(to_world))
            above = filter(is_hinge_bone, [bone, *bone.parent_recursive])
            self._above[bone.name] = [each.name for each in above]

    def _vertices(self, mask: Array) -> list[BMVert]:
        return [self.mesh.verts[index] for index in np.flatnonzero(mask).tolist()]

    def _flaps_within(self, chosen: Array, on_axis: Array) -> set[str]:
        """Name the flaps that the chosen vertices take in whole, with their creases."""
        found = set()
        for name, on_crease in self._on_crease.items():
            own = (self._owners == name) & ~on_crease
            if not (own & chosen).any() or (own & ~chosen & ~on_axis).any():
                continue
            # Either side of a split crease may have been chosen, so places are compared.
            covered = {vertex.co[:] for vertex in self._vertices(on_crease & (chosen | on_axis))}
            crease = set()
            for vertex in self._vertices(on_crease):
                if any(own[end.index] for edge in vertex.link_edges for end in edge.verts):
                    crease.add(vertex.co[:])
            if crease <= covered:
                found.add(name)
        return found

    def _take_from_holder(self, wanted: Array, inside: set[str]) -> tuple[str, Array]:
        """Name the flap that the new one is cut out of, and give the mask of what it takes."""
        moving = wanted.copy()
        for name, on_crease in self._on_crease.items():
            own = self._owners == name
            moving &= ~(own if name in inside else own & on_crease)
        holders = sorted(set(self._owners[moving]))
        if len(holders) > 1:
            raise RotaxisError(
                f"The selection cuts across the flap of {quoted(filter(None, holders))}: "
                "select faces within one flap, or take in whole flaps"
            )
        return (holders[0] if holders else NO_BONE), moving

    def _holder_of_flaps(self, flaps: list[str], on_axis: Array) -> str:
        """For a new hinge that only carries other flaps, name the hinge that those hang on."""
        if not flaps:
            raise RotaxisError("Nothing would turn: select the faces of the flap, or its crease")
        for name in flaps:
            if on_axis.any() and np.array_equal(self._on_crease[name], on_axis):
                raise RotaxisError(f'"{name}" is this hinge already: turn that bone in Pose Mode')
        chains = [self._above[name][1:] for name in flaps]
        shared = [name for name in chains[0] if all(name in chain for chain in chains)]
        return shared[0] if shared else NO_BONE

    def _mount_of(self, name: str, riders: set[str]) -> str:
        """Name the flap across this one's crease. Of several, it is the one nearest the base."""
        on_crease = self._on_crease[name]
        owners_by_edge: dict[frozenset[Place], set[str]] = defaultdict(set)
        for vertex in self._vertices(on_crease):
            for edge in vertex.link_edges:
                if all(on_crease[end.index] for end in edge.verts):
                    ends = frozenset(end.co[:] for end in edge.verts)
                    owners_by_edge[ends].update(self._neighbours(edge, name))
        across = set()
        for owners in owners_by_edge.values():
            if name in owners:
                across |= owners
        mounts = [each for each in across if {name, *riders}.isdisjoint(self._above[each])]
        return min(sorted(mounts), key=self._depth, default=NO_BONE)

    def _neighbours(self, edge: BMEdge, name: str) -> list[str]:
        """Name the flaps at an edge, but for others that turn about it, like a book's pages."""
        found = []
        for owner in map(self._owner_of_face, edge.link_faces):
            is_page = owner not in (name, NO_BONE) and all(
                self._on_crease[owner][end.index] for end in edge.verts
            )
            if not is_page:
                found.append(owner)
        return found

    def _owner_of_face(self, face: BMFace) -> str:
        """Name the flap that moves the face rigidly, or else the outermost that moves a corner."""
        movers = [NO_BONE]
        for vertex in face.verts:
            owner = self._owners[vertex.index]
            if owner != NO_BONE and not self._on_crease[owner][vertex.index]:
                movers.append(owner)
        corners = [vertex.index for vertex in face.verts]
        for mover in movers[1:]:
            if ((self._owners[corners] == mover) | self._on_crease[mover][corners]).all():
                return mover
        return max(movers, key=self._depth)

    def _depth(self, name: str) -> int:
        return len(self._above[name])


def _border_on_axis(faces: set[BMFace], on_axis: Array) -> list[BMEdge]:
    edges = {edge for face in faces for edge in face.edges}
    border = []
    for edge in sorted(edges, key=lambda edge: edge.index):
        is_on_axis = all(on_axis[end.index] for end in edge.verts)
        if is_on_axis and not faces.issuperset(edge.link_faces):
            border.append(edge)
    return border
