"""What gives a part its shape from outside it: other objects, world space, or a simulation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import bpy
from bpy.types import Modifier, Node, NodesModifier, NodeTree, Object

from .. import current
from .references import Reference, references_in

# Properties of modifiers that name an object whose place does not always matter → its switch.
_MATTERS_IF = {
    "offset_object": ("use_object_offset", True),
    "texture_coords_object": ("texture_coords", "OBJECT"),
    "mask_tex_map_object": ("mask_tex_mapping", "OBJECT"),
}
_PLACE_NEVER_MATTERS = ("start_cap", "end_cap", "curve", "armature")  # Of Array and Mask.
_BY_SHAPE_ALONE = ("SURFACE_DEFORM", "PARTICLE_SYSTEM")


class _TreeFacts(NamedTuple):
    named: list[Reference]  # The objects and collections whose places its nodes read.
    reads_inputs: bool  # Whether it may also read the places of the modifier's inputs.
    reads_own_place: bool


class Shapers:
    """Answers for many modifiers, and walks each node tree once. Valid until the scene changes."""

    def __init__(self) -> None:
        self._trees: dict[NodeTree | None, _TreeFacts] = {}

    def may_matter(self, modifier: Modifier) -> bool:
        """Say quickly whether the other questions are worth asking."""
        if isinstance(modifier, NodesModifier):
            return any(self._facts(modifier.node_group))
        return True

    def helpers(self, modifier: Modifier) -> list[Object]:
        """List the objects whose place, relative to the part, has a say in the result."""
        found = []
        for _, target in self._placed_references(modifier):
            if isinstance(target, Object):
                found.append(target)
            else:
                found += target.all_objects
        return found

    def works_in_world_space(self, modifier: Modifier) -> bool:
        if isinstance(modifier, NodesModifier):
            return self._facts(modifier.node_group).reads_own_place
        if isinstance(modifier, bpy.types.DisplaceModifier):
            is_along_axes = modifier.direction not in ("NORMAL", "CUSTOM_NORMAL")
            if is_along_axes and modifier.space == "GLOBAL":
                return True
        has_texture = getattr(modifier, "texture", None) is not None
        return has_texture and getattr(modifier, "texture_coords", "") == "GLOBAL"

    def _placed_references(self, modifier: Modifier) -> list[Reference]:
        if isinstance(modifier, NodesModifier):
            facts = self._facts(modifier.node_group)
            return facts.named + references_in(modifier) if facts.reads_inputs else facts.named
        if modifier.type in _BY_SHAPE_ALONE:
            return []
        return [each for each in references_in(modifier) if _matters(modifier, each)]

    def _facts(self, tree: NodeTree | None) -> _TreeFacts:
        if tree not in self._trees:
            self._trees[tree] = _read_tree(tree)
        return self._trees[tree]


def enabled_modifiers(obj: Object) -> list[Modifier]:
    return [each for each in obj.modifiers[:] if each.show_viewport or each.show_render]


def helpers_of(obj: Object) -> list[Object]:
    """List all the objects whose place has a say in this one's shape."""
    shapers = Shapers()
    found = metaball_family(obj)
    for modifier in enabled_modifiers(obj):
        found += shapers.helpers(modifier)
    return found


def metaball_family(obj: Object) -> list[Object]:
    """List the metaballs that melt into this one, as they share its name."""
    if obj.type != "META":
        return []
    balls = [each for each in current.scene().objects if each.type == "META"]
    return [each for each in balls if _family_name(each) == _family_name(obj)]


def has_simulated(modifier: Modifier) -> bool:
    """Say whether cloth, a soft body or emitted particles have been cached, in world space."""
    particles = getattr(modifier, "particle_system", None)
    is_emitter = particles is not None and particles.settings.type == "EMITTER"
    cache = getattr(particles if is_emitter else modifier, "point_cache", None)
    if cache is None:
        return False
    return bool(cache.is_baked or current.scene().frame_current > cache.frame_start)


def _matters(modifier: Modifier, reference: Reference) -> bool:
    name = str(reference.route[0].key)
    if isinstance(modifier, bpy.types.BooleanModifier):
        return name == modifier.operand_type.lower()
    if name in _MATTERS_IF:
        switch, value = _MATTERS_IF[name]
        return getattr(modifier, switch) == value
    return name not in _PLACE_NEVER_MATTERS


def _read_tree(tree: NodeTree | None) -> _TreeFacts:
    readers = [node for node in _nodes_in(tree) if _reads_a_place(node)]
    named = []
    for node in readers:
        if not node.inputs[0].is_linked:
            named += references_in(node.inputs[0])
    reads_inputs = any(node.inputs[0].is_linked for node in readers)
    return _TreeFacts(named, reads_inputs, any(map(_reads_its_own_place, readers)))


def _nodes_in(tree: NodeTree | None) -> Iterator[Node]:
    for node in tree.nodes if tree else ():
        if not node.mute:
            yield node
            yield from _nodes_in(getattr(node, "node_tree", None))


def _reads_a_place(node: Node) -> bool:
    if node.type not in ("OBJECT_INFO", "COLLECTION_INFO"):
        return False
    used = {output.identifier for output in node.outputs if output.is_linked}
    if _is_relative(node):
        return bool(used)
    return bool(used & {"Transform", "Location", "Rotation"})


def _reads_its_own_place(reader: Node) -> bool:
    sources = [link.from_node for link in reader.inputs[0].links or ()]
    reads_itself = any(isinstance(each, bpy.types.GeometryNodeSelfObject) for each in sources)
    return reads_itself and not _is_relative(reader)


def _is_relative(reader: Node) -> bool:
    return getattr(reader, "transform_space", "") == "RELATIVE"


def _family_name(ball: Object) -> str:
    return re.sub(r"\.\d+$", "", ball.name)
