"""Sliders, screws and racks."""

import cmath
import math
from pathlib import Path

import bpy
import made_joints as made
import numpy as np
import pytest
from linkages import Bench, meet
from round_trips import through_fbx, through_gltf

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Y,
    Z,
    add,
    add_box,
    add_mesh,
    apply,
    at,
    channels,
    close,
    cloud_gap,
    reference,
    same_line,
    seeds,
    select,
    untidy,
    world,
    world_points,
)
from rotaxis_addon.scene.joints.upkeep import fault_of
from rotaxis_addon.scene.relations.racks import rack_ratio

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
ops = bpy.ops.rotaxis
MOUNT_SCALES = [None, (1, 1, 1), (0.01, 0.01, 0.01), (3, -1, 2)]


def shift(axis, distance):
    matrix = np.eye(4)
    matrix[:3, 3] = axis.direction * distance
    return matrix


def thread(axis, angle, pitch):
    return shift(axis, pitch * angle / math.tau) @ reference(axis, angle)


def state():
    bpy.context.view_layer.update()
    return [(obj.name, obj.parent, channels(obj), list(obj.keys())) for obj in bpy.data.objects]


@pytest.mark.parametrize("scale", MOUNT_SCALES)
@pytest.mark.parametrize("axis", [X, Z.reversed(), SLANT])
def test_a_slider_moves_in_world_units_and_is_removed_without_trace(scale, axis):
    mount = scale and add_mesh(name="Mount", **untidy(scale=scale))
    drawer = add_mesh(**untidy())
    before, untouched = world(drawer), state()
    slider = rx.add_slider([drawer], axis, mount=mount, limits=(-0.1, 0.3))
    for wanted, distance in ((0.2, 0.2), (5, 0.3), (-5, -0.1)):
        slider.distance = wanted
        close(world(drawer), shift(axis, distance) @ before)
        assert slider.distance == slider.value == distance
    same_line(slider.axis, axis.point, axis.direction)
    assert (slider.mount, slider.object.name, fault_of(slider.object)) == (mount, "Slider", "")
    slider.remove()
    assert state() == untouched


@pytest.mark.parametrize("first", MOUNT_SCALES)
@pytest.mark.parametrize("second", [None, (2, 1, -3)])
def test_a_new_mount_and_a_new_axis_keep_the_keys_and_the_limits(first, second):
    drawer = add_mesh(**untidy())
    before = world(drawer)
    slider = rx.add_slider([drawer], X, mount=first and add(**untidy(scale=first)), limits=(0, 2))
    slider.keyframe(1, 0.5)
    slider.keyframe(11, 1.5)
    slider.mount = mount = second and add(location=(4, 5, 6), scale=second)
    close(world(drawer), shift(X, 0.5) @ before)
    slider.axis = SLANT
    at(6)
    close(world(drawer), shift(SLANT, 1) @ before)
    assert (slider.mount, slider.limits, fault_of(slider.object)) == (mount, (0, 2), "")


@pytest.mark.parametrize(
    "make", [rx.add_slider, lambda *given, **more: rx.add_screw(*given, 0.7, **more)]
)
@pytest.mark.parametrize("is_mounted", [False, True])
@pytest.mark.parametrize("chosen", ["family", "part"])
def test_a_mirrored_copy_is_the_mirror_image_at_every_frame(make, is_mounted, chosen):
    part = add_mesh(name="Part", **untidy())
    joint = make([part], SLANT, mount=add(**untidy()) if is_mounted else None)
    joint.keyframe(1, -1)
    joint.keyframe(11, 4)
    select(part)
    ops.select_hinge()
    bpy.ops.object.duplicate()
    copy = bpy.data.objects["Part.001"]
    if chosen == "part":
        select(copy)
    ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=(1, -1, 0))
    for frame in (11, 4):
        at(frame)
        close(world_points(copy), world_points(part)[:, [1, 0, 2]], 1e-4)
    assert [fault_of(each.object) for each in rx.Rig(copy).joints if fault_of(each.object)] == []


@pytest.mark.parametrize("across", range(3))
@pytest.mark.parametrize("axis", [X, SLANT])
@pytest.mark.parametrize("is_whole", [False, True])
def test_blenders_mirror_is_right_or_is_noticed_until_it_is_repaired(across, axis, is_whole):
    drawer = add_mesh(**untidy())
    slider = rx.add_slider([drawer], axis)
    slider.distance = 1
    before = world_points(drawer)
    select(slider.object)
    if is_whole:
        ops.select_hinge()
    axes = np.arange(3) == across
    bpy.ops.transform.mirror(constraint_axis=axes.tolist(), center_override=(0, 0, 0))
    bpy.ops.object.select_all(action="DESELECT")
    is_right = np.allclose(world_points(drawer), before * np.where(axes, -1, 1), atol=1e-4)
    assert is_right if is_whole else is_right or fault_of(slider.object)
    mirrored = world_points(drawer)
    select(drawer)
    ops.repair_hinge(axis="CURRENT")
    close(world_points(drawer), mirrored)
    assert fault_of(slider.object) == ""


@pytest.mark.parametrize("axis", [Z, SLANT])
@pytest.mark.parametrize("edit", ["mount", "everything", "socket deleted", "tilted"])
def test_a_slider_outlasts_an_edit_or_is_noticed_and_repaired(axis, edit):
    drawer, cabinet = add_mesh(name="Drawer", location=(0, 0, 1)), add_mesh(name="Cabinet")
    slider = rx.add_slider([drawer], axis, mount=cabinet)
    slider.keyframe(1, 0)
    slider.keyframe(11, 2)
    cabinet.scale = (1, 1, 1) if edit == "socket deleted" else (0.5, 0.5, 0.5)
    played = [at(frame) or world_points(drawer) for frame in (11, 1)]
    if edit == "tilted":
        slider.object.rotation_euler.x = 1
    elif edit == "socket deleted":
        select(slider.object.parent)
        bpy.ops.object.delete()
    else:
        select(*([cabinet] if edit == "mount" else bpy.data.objects))
        bpy.ops.object.transform_apply(location=False, rotation=False)
    at(4)
    assert bool(fault_of(slider.object)) == (edit != "mount")
    select(drawer)
    ops.repair_hinge()
    close([at(frame) or world_points(drawer) for frame in (11, 1)], played)
    assert fault_of(slider.object) == ""


@pytest.mark.parametrize("pitch", [0.25, -2])
@pytest.mark.parametrize("scale", MOUNT_SCALES)
def test_a_screw_advances_by_its_pitch_on_any_axis_and_leaves_no_trace(pitch, scale):
    mount, nut = scale and add(**untidy(scale=scale)), add_mesh(**untidy())
    before, untouched = world(nut), state()
    screw = rx.add_screw([nut], X, pitch, mount=mount)
    screw.angle = 9
    close(world(nut), thread(X, 9, pitch) @ before)
    screw.axis = SLANT
    close(world(nut), thread(SLANT, 9, pitch) @ before, 5e-5)
    assert rx.Rig(nut).free == [screw]
    select(nut)
    ops.turn_hinge(angle=-2)
    close(world(nut), thread(SLANT, -2, pitch) @ before, 5e-5)
    screw.remove()
    close(world(nut), before)
    assert [each[:2] + each[3:] for each in state()] == [each[:2] + each[3:] for each in untouched]


@pytest.mark.parametrize("is_mounted", [False, True])
@pytest.mark.parametrize("kinds", ["SLIDER HINGE SCREW SLIDER SCREW HINGE", "SCREW SCREW SLIDER"])
def test_a_joint_changes_its_kind(is_mounted, kinds):
    part, mount = add_mesh(**untidy()), add(**untidy(scale=(1, -2, 3))) if is_mounted else None
    before = world(part)
    rx.add_hinge([part], SLANT, "Joint", mount)
    select(part)
    for pitch, kind in enumerate(kinds.split(), start=1):
        ops.set_joint_kind(kind=kind, pitch=pitch)
        (joint,) = rx.Rig(part).free
        joint.keyframe(1, 0.5)
        motion = (
            shift(SLANT, 0.5) if kind == "SLIDER" else thread(SLANT, 0.5, pitch * (kind == "SCREW"))
        )
        at(2)
        close(world(part), motion @ before, 5e-5)
        assert (joint.object.name, joint.mount, fault_of(joint.object)) == ("Joint", mount, "")


def test_a_change_of_kind_frees_what_was_tied_to_the_joint(capfd):
    first, middle, last = (rx.add_hinge([add_mesh()], Z, name) for name in "ABC")
    middle.follow(first)
    last.follow(middle)
    first.angle = 1
    ops.set_joint_kind(name="B", kind="SLIDER")
    assert "no longer linked" in capfd.readouterr().out
    assert (rx.Slider(bpy.data.objects["B"]).leaders, last.leaders, last.angle) == ([], [], 1)
    with pytest.raises(rx.RotaxisError, match=r"is a slider.*Slider\(obj\)"):
        middle.angle = 1


def test_bad_input_changes_nothing():
    part, first, second = add_mesh(), rx.add_slider([add_mesh()], X), rx.add_hinge([add_mesh()], Z)
    first.follow(second)
    before = state()
    for attempt, words in (
        (lambda: rx.add_screw([part], Z, 0), "pitch"),
        (lambda: rx.add_screw([part], Z, math.inf), "finite"),
        (lambda: rx.add_slider([part], Z, limits=(1, -1)), "lower first"),
        (lambda: rx.add_slider([part], Z, mount=part), "cycle"),
        (lambda: second.follow(first), "cycle"),
        (lambda: second.follow(first.object), "Hinge or Slider"),
        (lambda: rx.Hinge(first.object), "is a slider"),
        (lambda: rx.Slider(second.object), "is a hinge"),
        (lambda: rx.link_hinges(first, second), "type Hinge"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            attempt()
        assert state() == before


def test_a_gripper_that_follows_two_leaders_stays_level():
    upper, lower, gripper = (add_mesh(location=(x, 0, 0)) for x in (1, 3, 5))
    shoulder = rx.add_hinge([upper], Y)
    elbow = rx.add_hinge([lower], rx.Axis((2, 0, 0), (0, 1, 0)), mount=upper)
    wrist = rx.add_hinge([gripper], rx.Axis((4, 0, 0), (0, 1, 0)), mount=lower)
    wrist.follow(shoulder, 5)
    wrist.follow(elbow, -1, add=True)
    wrist.follow(shoulder, -1, add=True)
    rx.Rig(upper).pose({shoulder: 0.4, elbow: -1.5})
    close(world(gripper)[:3, :3], np.eye(3))
    assert wrist.leaders == [shoulder, elbow]


def test_a_racks_limits_become_its_pinions():
    pinion, rack = rx.add_hinge([add_mesh()], Z), rx.add_slider([add_mesh()], X, limits=(-30, 10))
    with pytest.warns(UserWarning, match="now its limits"):
        rack.follow(pinion, -0.5)
    close(pinion.limits, (-20, 60), 1e-4)
    rack.unlink()
    pinion.limits = -1, 4
    rack.limits = None
    with pytest.warns(UserWarning, match="now its limits"):
        pinion.follow(rack, 100)
    close(rack.limits, (-0.01, 0.04), 1e-7)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("tooth", [0, 0.1])
def test_the_proposed_ratio_rolls_the_pinion_on_its_rack(side, sense, tooth):
    low, high = sorted((side * (2 - tooth), side * 3))
    wheel, bar = made.added(
        {"Pinion": made.pin(2 + tooth, 0, 1), "Rack": made.box((-9, low, 0), (9, high, 1))}
    )
    pinion, rack = rx.add_hinge([wheel], rx.Axis((0, 0, 0), (0, 0, sense))), rx.add_slider([bar], X)
    speed = np.cross((0, 0, sense), (0, 2 * side, 0))[0]
    close(rack_ratio(rack.object, pinion.object), speed)
    close(rack_ratio(pinion.object, rack.object), 1 / speed)


def add_runner(bench, name, direction, on=None):
    bench.parts[name] = add_mesh(name=name)
    axis = rx.Axis(bench.place(7 + 3j), bench.place(direction) - bench.place(0j))
    return rx.add_slider([bench.parts[name]], axis, mount=bench.parts.get(on, bench.base))


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    ("direction", "fixed", "moving", "pin", "reach"),
    [
        (1j, 0.3 + 2j, 0.3 + 0j, 1.05 + 1j, (-0.5, 4.5)),  # An oleo's torque links.
        (1j, 0.1 + 5j, 0.1 + 1j, 1 + 2j, None),  # An umbrella's rib and stretcher.
        (-1, 0j, 4 + 0j, 2 + 1.5j, (-1, 9)),  # A scissor lift.
    ],
)
def test_a_slider_leads_a_linkage(direction, fixed, moving, pin, reach, seed):
    bench = Bench(seed, mounted=True)
    slider = add_runner(bench, "Runner", direction)
    bench.bar("Rocker", fixed, pin)
    bench.bar("Coupler", moving, pin, on="Runner")
    assert "limits" in bench.link(*["Coupler", "Rocker"][:: (-1) ** seed], pin)
    close(slider.limits[0], reach[0] if reach else 4 - abs(pin - fixed) - abs(pin - moving), 1e-4)
    bench.base.scale = -0.5, 0.5, 0.5
    near = pin
    for distance in np.linspace(0, 0.4 * slider.limits[1], 20):
        slider.distance = distance
        near = meet(fixed, abs(pin - fixed), moving + direction * distance, abs(pin - moving), near)
        assert [bench.point("Coupler"), bench.point("Rocker")] == pytest.approx(
            [near] * 2, abs=2e-5
        )


def test_a_strut_and_a_piston_follow_a_slider_on_a_boom():
    bench = Bench(5)
    bench.bar("Boom", 0j, 3 + 0j)
    slider = add_runner(bench, "Jib", 1, on="Boom")
    bench.bar("Barrel", -4j, 1.5 - 2j)
    bench.bar("Rod", 3 + 0j, 1.5 - 2j, on="Jib")
    slider.limits, bench.hinges["Boom"].limits = (0, 2), (-0.6, 0.6)
    bench.link("Barrel", "Rod")
    foot = add_runner(bench, "Foot", 1)
    bench.bar("Ladder", 3 + 0j, 4j, on="Foot")
    bench.bar("Top", 4j, 4j, 5j, on="Ladder")
    bench.link("Ladder", "Top", slide=1j)
    close(foot.limits, (-8, 2), 1e-4)
    slider.distance, foot.distance = 2, 1
    bench.turn("Boom", 0.5)
    span = cmath.rect(5, 0.5) + 4j
    assert bench.point("Barrel") == pytest.approx(-4j + 2.5 * span / abs(span), abs=2e-5)
    assert bench.point("Top") == pytest.approx(3j, abs=2e-5)


def test_a_slider_along_the_hinges_cannot_lead_a_link():
    bench = Bench()
    bench.parts["Lift"] = add_mesh()
    rx.add_slider([bench.parts["Lift"]], Z)
    bench.bar("Barrel", -4j, 1.5 - 2j)
    bench.bar("Rod", 3 + 0j, 1.5 - 2j, on="Lift")
    with pytest.raises(rx.RotaxisError, match="right angle"):
        bench.link("Barrel", "Rod")


def add_cabinet(turn):
    """A drawer that fits exactly, with 0.05 behind it. It opens along −Y, before the turn."""
    carcass = made.box((-1.1, 0, -0.1), (1.1, 2.1, 1.1)) - made.box((-1, -1, 0), (1, 2, 1))
    drawer = made.box((-1, 0, 0), (1, 1.95, 1)) - made.box((-0.9, 0.1, 0.1), (0.9, 1.85, 2))
    parts = made.added({"Carcass": carcass, "Drawer": drawer})
    for part in parts:
        part.matrix_world = turn.T.tolist()
    return *parts, Y.transformed(turn)


@pytest.mark.parametrize("turn", [np.eye(4), reference(SLANT, 1)])
@pytest.mark.parametrize("obstacle", ["none", "wall", "sheet", "crossing bar"])
def test_a_click_mounts_a_drawer_and_contact_limits_it(turn, obstacle):
    carcass, drawer, axis = add_cabinet(turn)
    shapes = {
        "wall": lambda: add_box((-5, -3, -5), (5, -1.5, 5)),
        "sheet": lambda: add_mesh([(-5, -1.5, -5), (5, -1.5, -5), (0, -1.5, 9)], [(0, 2, 1)]),
        "crossing bar": lambda: add_box((0.3, -1.6, -5), (0.31, -1.5, 5)),
    }
    if obstacle in shapes:
        shapes[obstacle]().matrix_world = turn.T.tolist()
    select(drawer)
    ops.pick_hinge(
        kind="SLIDER", point=apply(turn, [(1, 1, 0)])[0], direction=axis.direction, guess=True
    )
    slider = rx.Slider(bpy.data.objects["Drawer Slider"])
    close(slider.axis.direction, -axis.direction)
    slider.distance = 0.5
    ops.limit_hinge()
    close(slider.limits, (-0.05, 1.95 if obstacle == "none" else 1.5), 1e-4)
    assert slider.mount == carcass


def test_a_click_far_from_its_guide_still_mounts_a_slider_on_that():
    carcass, drawer, _ = add_cabinet(np.eye(4))
    add_box((-1, -0.1, 1.12), (1, 0, 2), "Neighbour's Front")
    box, bed = add_box((9, 0, 0), (10, 1, 3), "Box"), add_box((8, -5, -1), (11, 5, 0), "Bed")
    for part, point, mount in ((drawer, (0, 0, 1.11), carcass), (box, (9, 0, 3), bed)):
        select(part)
        ops.pick_hinge(kind="SLIDER", point=point, direction=(0, 1, 0), guess=True)
        assert rx.Slider(part.parent).mount == mount
    select(alone := add_box((50, 0, 0), (51, 1, 1)))
    ops.pick_hinge(kind="SLIDER", point=(50, 0, 0), direction=(0, 1, 0), guess=True)
    assert rx.Slider(alone.parent).mount is None


def test_contact_limits_a_nut_by_its_advance_and_names_what_holds_a_slider():
    bolt = made.pin(0.5, 0, 5) + made.pin(1, -1, 0) + made.pin(1, 5, 6)
    _, nut = made.added({"Bolt": bolt, "Nut": made.pin(1, 1, 2, sides=6) - made.pin(0.5, 0, 3)})
    screw = rx.add_screw([nut], Z, -0.5)
    select(nut)
    ops.limit_hinge()
    close(screw.limits, (-6 * math.tau, 2 * math.tau), 1e-3)
    add_box((-2, -2, 0.5), (2, 2, 1), "Below"), add_box((-2, -2, 2), (2, 2, 3), "Above")
    with pytest.raises(RuntimeError, match="cannot slide either way: it is stuck on"):
        ops.limit_hinge()


def test_animate_takes_a_slider_to_its_far_limit_or_the_distance_given():
    drawer, door = add_mesh(), add_mesh()
    slider, hinge = rx.add_slider([drawer], X, limits=(-0.1, 0.4)), rx.add_hinge([door], Z)
    select(drawer, door)
    for given, ends in (({"angle": 1}, [0.4, 1]), ({"distance": 0.2, "angle": 2}, [0.2, 2])):
        ops.animate_hinge(frame_start=1, frame_end=11, **given)
        at(11)
        close([slider.value, hinge.value], ends)


def add_machine():
    """A keyed pinion and its rack, a telescope on the rack, a keyed screw, and an oleo."""
    bench = Bench(1)
    bench.base = base = add_mesh(name="Base", **untidy(scale=(2, 1, 3)))
    wheel, bar, tube, nut = (
        add_mesh(name=name, location=(x, 1, 0))
        for x, name in enumerate(("Pinion", "Rack", "Tube", "Nut"))
    )
    pinion, rack = (
        rx.add_hinge([wheel], Z, "Pinion Hinge", base),
        rx.add_slider([bar], X, "Rack Slider", base),
    )
    rack.follow(pinion, -0.5)
    rx.add_slider([tube], SLANT, "Tube Slider", bar).follow(rack, 2)
    screw, oleo = rx.add_screw([nut], Y, 0.5, "Nut Screw", bar), add_runner(bench, "Oleo", 1j)
    bench.bar("Rocker", 0.3 + 2j, 1.05 + 1j)
    bench.bar("Coupler", 0.3 + 0j, 1.05 + 1j, on="Oleo")
    bench.link("Coupler", "Rocker", 1.05 + 1j)
    for joint, end in ((pinion, 4), (screw, 9), (oleo, 1)):
        joint.keyframe(1, 0)
        joint.keyframe(9, end)
    bpy.context.scene.frame_end = 9


def shapes_at(frames, offset=0):
    meshes = sorted(
        (obj for obj in bpy.data.objects if obj.type == "MESH"), key=lambda obj: obj.name
    )
    return [at(frame + offset) or world_points(obj) for frame in frames for obj in meshes]


@pytest.mark.parametrize("trip", ["blend", "gltf", "fbx"])
def test_it_plays_in_any_order_without_rotaxis_and_exports(tmp_path, capfd, trip):
    add_machine()
    frames = [9, 2, 7, 1, 5]
    expected = shapes_at(sorted(frames)) and shapes_at(frames)
    if trip == "blend":
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
        rx.unregister()
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"), use_scripts=False)
    elif trip == "gltf":
        assert through_gltf(tmp_path) == 1
    else:
        plain = {"bake_anim_use_nla_strips": False, "bake_anim_use_all_actions": False}
        through_fbx(tmp_path, bake_anim_simplify_factor=0, **plain)
    size = np.ptp(np.vstack(expected), axis=0).max()
    assert max(map(cloud_gap, shapes_at(frames, offset=trip == "fbx"), expected)) < 5e-6 * size
    assert "cycle" not in "".join(capfd.readouterr()).lower()


def test_format_4_as_saved_by_blender_4_2_opens_whole():
    """The machine of `add_machine`."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-4.blend")))
    objects, rig = bpy.data.objects, rx.Rig(bpy.data.objects["Base"])
    assert (bpy.data.version[:2], len(rig.joints), len(rig.free)) == ((4, 2), 8, 3)
    at(9)
    close(world(objects["Tube"])[:3, 3], (0, 1, 0) - 4 * SLANT.direction)
    close(world(objects["Nut"])[:, 3], shift(X, -2) @ thread(Y, 9, 0.5) @ (3, 1, 0, 1))
    rig.pose(dict.fromkeys(rig.free, 0.5))  # This would warn of anything that needs repair.
    close(*(world_points(objects[name])[0] for name in ("Coupler", "Rocker")))
    assert rx.Slider(objects["Slider"]).limits == pytest.approx((-0.5, 4.5), abs=1e-4)
    rx.Hinge(objects["Nut Screw"]).remove()
    assert (objects["Nut"].parent, len(rig.joints)) == (None, 6)
