"""Say where a part's shape depends on something that does not move with it."""

import re
from collections.abc import Container, Iterator
from functools import cache

import bpy
from bpy.types import Modifier, NodesModifier, NodeTree, Object

from ...core.wording import by_reason, quoted
from .. import current
from ..solver.dependencies import active_constraints
from .references import Reference, references_in

# Properties of modifiers that name an object whose place does not always matter → its switch.
_MATTERS_IF = {
    "offset_object": ("use_object_offset", True),
    "texture_coords_object": ("texture_coords", "OBJECT"),
    "mask_tex_map_object": ("mask_tex_mapping", "OBJECT"),
}
_PLACE_NEVER_MATTERS = ("start_cap", "end_cap", "curve", "armature")  # Of Array and Mask.
_CARRYING = ("CHILD_OF", "COPY_TRANSFORMS")


def shape_warnings(moving: list[Object], exact_instancers: Container[Object] = ()) -> list[str]:
    """For objects that move as one, with all that they carry."""
    chosen = set(moving)

    @cache
    def moves(obj: Object) -> bool:
        return _rides_rigidly(obj, chosen)

    reasons = {}
    for obj in filter(moves, _shaped_objects()):
        if left := [each.name for each in dict.fromkeys(helpers_of(obj)) if not moves(each)]:
            them = "it" if len(left) == 1 else "them"
            reasons[obj.name] = f"its shape depends on {quoted(left)}; select {them} too"
        elif names := [each.name for each in _enabled(obj) if _works_in_world_space(each)]:
            reasons[obj.name] = f"its shape changes, as {quoted(names)} works in global space"
        elif names := [each.name for each in _enabled(obj) if _has_simulated(each)]:
            reasons[obj.name] = f"{quoted(names)} does not follow; simulate or bake it again"
    for obj in filter(moves, _instancers()):
        twice = [each.name for each in _prototypes(obj) if each in chosen]
        if twice and obj not in exact_instancers:
            reasons[obj.name] = f"it instances {quoted(twice)}, and so shows that moved twice"
    return [by_reason(reasons)] if reasons else []


def _shaped_objects() -> list[Object]:
    if bpy.data.metaballs:
        return [obj for obj in bpy.data.objects if obj.modifiers or obj.type == "META"]
    return [obj for obj in bpy.data.objects if obj.modifiers]


def _instancers() -> list[Object]:
    if not bpy.data.collections:
        return []
    return [obj for obj in bpy.data.objects if obj.instance_collection]


def _prototypes(obj: Object) -> list[Object]:
    collection = obj.instance_collection if obj.instance_type == "COLLECTION" else None
    return list(collection.all_objects) if collection else []


def _rides_rigidly(obj: Object, chosen: set[Object]) -> bool:
    """Whether it is one of the chosen, or follows one by parents and constraints that act so."""
    carrier: Object | None = obj
    passed = set()
    while carrier is not None and carrier not in chosen and carrier not in passed:
        passed.add(carrier)
        constraints = active_constraints(carrier)
        if not constraints:
            carrier = carrier.parent
        elif len(constraints) == 1 and constraints[0].type in _CARRYING and not carrier.parent:
            carrier = getattr(constraints[0], "target", None)
        else:
            return False
    return carrier in chosen


def _enabled(obj: Object) -> list[Modifier]:
    return [each for each in obj.modifiers[:] if each.show_viewport or each.show_render]


def helpers_of(obj: Object) -> Iterator[Object]:
    for modifier in _enabled(obj):
        for _, target in _placed_references(modifier):
            yield from [target] if isinstance(target, Object) else target.all_objects
    if obj.type == "META":  # Metaballs of one name melt into each other.
        balls = (each for each in current.scene().objects if each.type == "META")
        yield from (each for each in balls if _family_name(each) == _family_name(obj))


def _placed_references(modifier: Modifier) -> list[Reference]:
    """To the objects whose place, relative to the part, has a say in the result."""
    references = references_in(modifier)
    if isinstance(modifier, NodesModifier):
        readers = [node for node in _nodes_in(modifier.node_group) if _reads_a_place(node)]
        inputs = (node.inputs[0] for node in readers if not node.inputs[0].is_linked)
        fixed = [each for socket in inputs for each in references_in(socket)]
        return fixed + references if any(node.inputs[0].is_linked for node in readers) else fixed
    if isinstance(modifier, bpy.types.BooleanModifier):
        return [each for each in references if each.route[0].key == modifier.operand_type.lower()]
    if modifier.type in ("SURFACE_DEFORM", "PARTICLE_SYSTEM"):  # These go by shape alone.
        return []
    return [each for each in references if _matters(modifier, str(each.route[0].key))]


def _matters(modifier: Modifier, name: str) -> bool:
    if name in _MATTERS_IF:
        switch, value = _MATTERS_IF[name]
        return getattr(modifier, switch) == value
    return name not in _PLACE_NEVER_MATTERS


def _nodes_in(tree: NodeTree | None) -> Iterator[bpy.types.Node]:
    for node in tree.nodes if tree else ():
        if not node.mute:
            yield node
            yield from _nodes_in(getattr(node, "node_tree", None))


def _reads_a_place(node: bpy.types.Node) -> bool:
    if node.type not in ("OBJECT_INFO", "COLLECTION_INFO"):
        return False
    used = {output.identifier for output in node.outputs if output.is_linked}
    is_relative = getattr(node, "transform_space", "") == "RELATIVE"
    return bool(used) if is_relative else bool(used & {"Transform", "Location", "Rotation"})


def _reads_its_own_place(node: bpy.types.Node) -> bool:
    if not _reads_a_place(node) or getattr(node, "transform_space", "") == "RELATIVE":
        return False
    sources = (link.from_node for link in node.inputs[0].links or ())
    return any(isinstance(each, bpy.types.GeometryNodeSelfObject) for each in sources)


def _works_in_world_space(modifier: Modifier) -> bool:
    if isinstance(modifier, NodesModifier):
        return any(map(_reads_its_own_place, _nodes_in(modifier.node_group)))
    if isinstance(modifier, bpy.types.DisplaceModifier):
        is_along_axes = modifier.direction not in ("NORMAL", "CUSTOM_NORMAL")
        if is_along_axes and modifier.space == "GLOBAL":
            return True
    has_texture = getattr(modifier, "texture", None) is not None
    return has_texture and getattr(modifier, "texture_coords", "") == "GLOBAL"


def _has_simulated(modifier: Modifier) -> bool:
    """Cloth, soft bodies and emitted particles are cached in world space."""
    particles = getattr(modifier, "particle_system", None)
    is_emitter = particles is not None and particles.settings.type == "EMITTER"
    cached = getattr(particles if is_emitter else modifier, "point_cache", None)
    return bool(cached and (cached.is_baked or current.scene().frame_current > cached.frame_start))


def _family_name(ball: Object) -> str:
    return re.sub(r"\.\d+$", "", ball.name)
