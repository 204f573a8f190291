"""A move under Blender's option Affect Only Parents: children that are not chosen stay put."""

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import is_flat
from ...core.wording import quoted
from ..editability import is_local
from ..evaluation import evaluated, from_blender, update
from ..hierarchy import ancestors, children_by_parent
from .object_move import ObjectMove
from .parent_link import spaces_by_parent


class ParentsOnlyMove(ObjectMove):
    """Holds the children by their parent inverses, so that their channels and keys stay valid.

    The motion must be the same for all the objects.
    """

    _not_held: tuple[Object, ...] = ()

    def _solve(self) -> None:
        chosen = set(self.items)
        children = children_by_parent()
        for layer in self._layers(chosen):
            held = [child for obj in layer for child in children.get(obj, ())]
            held = [child for child in held if child not in chosen]
            with evaluated(held):
                spaces = spaces_by_parent(held) if held else np.empty((0, 4, 4))
                move = ObjectMove(layer, self.motion)
                move.run(skip_blocked=True)
                self.result.take_over(move.result)
                if held:
                    self._hold(held, spaces)

    def _layers(self, chosen: set[Object]) -> list[list[Object]]:
        """Group the objects by how many held children are above each, as those carry nothing."""
        layers: dict[int, list[Object]] = {}
        for obj in self.items:
            held = [each for each in ancestors(obj) if each not in chosen and each.parent in chosen]
            layers.setdefault(len(held), []).append(obj)
        return [layers[count] for count in sorted(layers)]

    def _hold(self, children: list[Object], spaces_before: Array) -> None:
        """Give the children back the parent spaces that they had."""
        spaces_now = spaces_by_parent(children)
        for child, before, now in zip(children, spaces_before, spaces_now, strict=True):
            if np.array_equal(before, now):
                continue
            if not is_local(child) or is_flat(now[None])[0]:
                self._not_held += (child,)
                continue
            inverse = from_blender(child.matrix_parent_inverse) @ np.linalg.solve(now, before)
            self.result.journal.assign(child, "matrix_parent_inverse", inverse)
        update()

    def _side_effects(self) -> list[str]:
        warnings = super()._side_effects()
        if self._not_held:
            names = quoted(child.name for child in self._not_held)
            why = "it is library data, or what it follows has a zero scale"
            warnings.append(f"Affect Only Parents could not hold {names}: {why}")
        return warnings
