"""Random work on four-bars, struts and pistons. After each edit, every one must still hold."""

import bpy
import numpy as np
import pytest
from linkages import Bench

import rotaxis_addon as rx
from helpers import add, add_mesh, at, close, seeds, select, world_points

ops = bpy.ops.rotaxis
NAMES = ("Crank", "Coupler", "Rocker")
END, PIN = 0.6 + 0.8j, 3.5 + 2.5j


class Workshop:
    """A mechanism is known by what its parts' names end in. Each edit takes one such ending.

    The Coupler rides on the Crank. The Rocker is pinned to it, is its barrel, or is its piston.
    """

    def __init__(self, kind, seed, path):
        bench = Bench(seed)
        bench.base = add_mesh(name="Stand", rotation_euler=(0, 0, seed % 2)) if seed % 3 else None
        if kind == "PIN":
            bench.four_bar()
        else:
            bench.bar("Crank", 0j, END)
            bench.bar("Coupler", END, PIN, on="Crank")
            is_piston = kind == "SLIDE"
            ends = (PIN, 2 * PIN) if is_piston else (2 * PIN - END, PIN)
            bench.bar("Rocker", *ends, on="Coupler" if is_piston else None)
            bench.link("Coupler", "Rocker", slide=PIN if is_piston else None)
        self.kind, self.random, self.path = kind, bench.random, path

    def gap(self, ending):
        """How far it is open, in the crank's length. A part has its tip and then its pivot."""
        (end, base, _), (tip, foot, _), (head, pivot, _) = (
            world_points(self.part(name, ending)) for name in NAMES
        )
        if self.kind == "PIN":
            gaps = [tip - head]
        else:
            line = pivot - (foot if self.kind == "STRUT" else base)
            pointing = [head - pivot, tip - foot][: 1 + (self.kind == "STRUT")]
            gaps = np.cross(pointing, line / np.linalg.norm(line))
        return np.abs(gaps).max() / np.linalg.norm(end - base)

    def endings(self):
        meshes = [obj.name for obj in bpy.data.objects if obj.type == "MESH"]
        return sorted(name.removeprefix("Crank") for name in meshes if name.startswith("Crank"))

    def part(self, name, ending):
        return bpy.data.objects[name + ending]

    def hinge(self, name, ending):
        return rx.Hinge(self.part(name, ending).parent)

    def pins(self, but=None):
        endings = [ending for ending in self.endings() if ending != but]
        return [[world_points(self.part(name, each))[0] for name in NAMES[1:]] for each in endings]

    def any_axis(self):
        return rx.Axis(*self.random.normal(size=(2, 3)))

    def select_whole(self, ending):
        select(self.part(self.random.choice(NAMES), ending))
        ops.select_hinge()

    def turn(self, ending):
        others = self.pins(but=ending)
        select(self.part("Crank", ending))
        ops.turn_hinge(angle=self.random.uniform(-6, 6))
        close(self.pins(but=ending), others, 1e-9)

    def key(self, ending):
        select(self.part(self.random.choice(NAMES), ending))
        before = self.pins()
        ops.key_hinge()
        close(self.pins(), before, 1e-9)

    def scrub(self, _):
        at(int(self.random.integers(1, 30)))

    def relink(self, ending):
        before, (coupler, rocker) = self.pins(), (self.hinge(name, ending) for name in NAMES[1:])
        rocker.unlink()
        head, pivot, _ = world_points(self.part("Rocker", ending))
        if self.kind == "SLIDE":
            rx.link_hinges(coupler, rocker, slide=head - pivot)
        else:
            pin = rx.Axis(head, rocker.axis.direction) if self.kind == "PIN" else None
            rx.link_hinges(*[coupler, rocker][:: self.random.choice((1, -1))], pin)
        close(self.pins(), before, 1e-4)

    def move(self, ending):
        self.select_whole(ending)
        rx.rotate_objects(bpy.context.selected_objects, self.any_axis(), self.random.normal())

    def mirror(self, ending):
        self.select_whole(ending)
        normal = self.any_axis().direction
        ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=normal)

    def duplicate(self, ending):
        if len(self.endings()) < 4:
            self.select_whole(ending)
            bpy.ops.object.duplicate(linked=self.random.random() < 0.5)

    def copy_around(self, ending):
        if len(self.endings()) < 4:
            self.select_whole(ending)
            rx.copy_around(bpy.context.selected_objects, self.any_axis(), 1, 1)

    def mount(self, ending):
        base, before = add("Stand", location=self.random.normal(size=3)), self.pins()
        name = "Crank" if self.kind == "SLIDE" else self.random.choice(NAMES[::2])
        self.hinge(name, ending).mount = base
        close(self.pins(), before, 1e-4)

    def shift_pivot(self, ending):
        if self.kind == "SLIDE":  # The piston would keep to its old track, beside its new pin.
            return
        rocker = self.hinge("Rocker", ending)
        rocker.object.location += rocker.object.matrix_basis.col[0].xyz.normalized() * 0.02
        select(self.part(self.random.choice(NAMES), ending))
        ops.repair_hinge()

    def delete_mount(self, ending):
        """Or join it into another mesh."""
        mount, before = self.hinge("Crank", ending).mount, self.pins()
        if mount is None:
            return
        if mount.type == "MESH" and self.random.random() < 0.5:
            select(mount, add_mesh(name="Floor"))
            bpy.ops.object.join()
        else:
            select(mount)
            bpy.ops.object.delete()
        close(self.pins(), before, 1e-4)

    def rest(self, ending):
        select(self.part(self.random.choice(NAMES), ending))
        ops.rest_joint()
        assert self.hinge("Crank", ending).angle == 0

    def repair(self, ending):
        before = self.pins()
        select(self.part(self.random.choice(NAMES), ending))
        ops.repair_hinge()
        close(self.pins(), before, 1e-9)

    def undo(self, ending):
        bpy.ops.ed.undo_push()
        with pytest.warns(UserWarning, match="no longer linked"):
            self.hinge(self.random.choice(NAMES), ending).remove(keep_pose=True)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()

    def reopen(self, _):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.path))
        bpy.ops.wm.open_mainfile(filepath=str(self.path))


EDITS = (
    "turn turn key scrub relink move mirror duplicate copy_around mount shift_pivot undo reopen "
    "delete_mount rest repair"
)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.usefixtures("addon", "whole_undo")
@pytest.mark.parametrize("kind", ["PIN", "STRUT", "SLIDE"])
@pytest.mark.parametrize("seed", seeds(4))
def test_random_work_leaves_every_mechanism_joined(tmp_path, kind, seed):
    shop = Workshop(kind, seed, tmp_path / "linkage.blend")
    for edit in shop.random.choice(EDITS.split(), 20):
        getattr(shop, edit)(str(shop.random.choice(shop.endings())))
        for ending in shop.endings():
            crank = shop.hinge("Crank", ending)
            assert shop.hinge("Rocker", ending).leaders == [crank], edit
            crank.angle += 1  # This would warn of a link that needs repair.
            assert shop.gap(ending) < 1e-4, edit
