"""Random work on four-bars. After each edit, every one of them must still be joined."""

import bpy
import numpy as np
import pytest
from linkages import Bench

import rotaxis_addon as rx
from helpers import add, at, close, seeds, select, world_points

ops = bpy.ops.rotaxis
NAMES = ("Crank", "Coupler", "Rocker")


class Workshop:
    """A four-bar is known by what its parts' names end in. Each edit takes one such ending."""

    def __init__(self, seed, path):
        bench = Bench(seed, mounted=seed % 2)
        bench.four_bar()
        self.random, self.path = bench.random, path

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
        pin = rx.Axis(world_points(self.part("Rocker", ending))[0], rocker.axis.direction)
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
        self.hinge(self.random.choice(NAMES[::2]), ending).mount = base
        close(self.pins(), before, 1e-4)

    def shift_pivot(self, ending):
        rocker = self.hinge("Rocker", ending)
        rocker.object.location += rocker.object.matrix_basis.col[0].xyz.normalized() * 0.02
        select(self.part(self.random.choice(NAMES), ending))
        ops.repair_hinge()

    def undo(self, ending):
        bpy.ops.ed.undo_push()
        with pytest.warns(UserWarning, match="no longer linked"):
            self.hinge(self.random.choice(NAMES), ending).remove(keep_pose=True)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()

    def reopen(self, _):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.path))
        bpy.ops.wm.open_mainfile(filepath=str(self.path))


EDITS = "turn turn key scrub relink move mirror duplicate copy_around mount shift_pivot undo reopen"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.usefixtures("addon", "whole_undo")
@pytest.mark.parametrize("seed", seeds(6))
def test_random_work_leaves_every_four_bar_joined(tmp_path, seed):
    shop = Workshop(seed, tmp_path / "linkage.blend")
    for edit in shop.random.choice(EDITS.split(), 20):
        getattr(shop, edit)(str(shop.random.choice(shop.endings())))
        for ending in shop.endings():
            crank = shop.hinge("Crank", ending)
            assert shop.hinge("Rocker", ending).leaders == [crank], edit
            crank.angle += 1  # This would warn of a link that needs repair.
        assert np.ptp(shop.pins(), axis=1).max() < 1e-4, edit
