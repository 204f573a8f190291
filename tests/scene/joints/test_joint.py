"""A hinge as a joint: turned, keyed, mirrored, mounted and moved with the operators."""

import itertools
import json
import math

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Z,
    add,
    add_box,
    add_mesh,
    apply,
    at,
    channels,
    close,
    push_down,
    reference,
    same_line,
    select,
    untidy,
    world,
    world_points,
)
from rotaxis_addon.scene.joints.failed_mirrors import hinges_that_mirror_missed
from rotaxis_addon.scene.joints.survey import as_tree
from rotaxis_addon.scene.joints.upkeep import fault_of
from rotaxis_addon.scene.records.joint_channel import value_curve
from rotaxis_addon.scene.selection_turns.live_turn import live_turn_of_selection

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
rad = math.radians


def hinged_door(axis=Z, name="Door", limits=None, x=0):
    door = add_box((x, 0, 0), (x + 1, 0.04, 2), name)
    return door, rx.add_hinge([door], axis, f"{name} Hinge", limits=limits)


def rotate(axis, degrees):
    return ops.rotate(point=axis.point, direction=axis.direction, angle=rad(degrees))


def degrees_at(hinge, *frames):
    return [at(frame) or math.degrees(hinge.angle) for frame in frames]


def clips(folder, **options):
    """The names of the nodes that each clip of a default glTF export moves."""
    path = folder / "clips.gltf"
    bpy.ops.export_scene.gltf(filepath=str(path), export_format="GLTF_SEPARATE", **options)
    document = json.loads(path.read_text("utf-8"))
    return [
        {document["nodes"][channel["target"]["node"]]["name"] for channel in clip["channels"]}
        for clip in document.get("animations", ())
    ]


@pytest.mark.parametrize("chosen", ["part", "empty", "both", "family"])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("mount_scale", [None, (1, 1, 1), (2, -1, 3)])
def test_rotate_about_its_own_line_changes_the_angle(capfd, chosen, way, mount_scale):
    mount = mount_scale and add_mesh(**untidy(scale=mount_scale))
    door = add_mesh(name="Door", **untidy())
    hinge = rx.add_hinge([door], SLANT, "Door Hinge", mount, limits=(-1, rad(45)))
    before, own = world(door), channels(door)
    select(*{"part": [door], "both": [hinge.object, door]}.get(chosen, [hinge.object]))
    if chosen == "family":
        ops.select_hinge()
    line = rx.Axis(SLANT.point + 3 * SLANT.direction, way * SLANT.direction)
    rotate(line, way * 30)
    close(hinge.angle, rad(30))
    assert "Warning" not in capfd.readouterr().out
    rotate(line, way * 30)
    assert '"Door Hinge" stopped at its limit of 45°' in capfd.readouterr().out
    close(world(door), reference(SLANT, rad(45)) @ before, 1e-4)
    assert (hinge.angle, channels(door)) == (rad(45), own)


def test_auto_keying_keys_the_hinge_and_not_the_part(scene, capfd):
    door, hinge = hinged_door(limits=(0, rad(45)))
    select(door)
    ops.key_hinge()
    at(21)
    rotate(Z, 10)
    assert 'Not keyed: "Door Hinge"' in capfd.readouterr().out
    scene.tool_settings.use_keyframe_insert_auto = True
    rotate(Z, 90)
    close(degrees_at(hinge, 1, 21), [0, 45], 1e-4)
    assert door.animation_data is None


def test_the_live_turn_goes_through_the_angle_and_is_taken_back():
    door, hinge = hinged_door(limits=(0, 1))
    select(door)
    turn = live_turn_of_selection()
    assert "limit" in turn.show(Z, 2)
    assert hinge.angle == 1
    turn.restore()
    assert hinge.angle == 0


def test_turn_until_it_touches_changes_the_angle(addon):
    door, hinge = hinged_door()
    add_box((-2, 0.5, -1), (2, 0.6, 3), "Wall")
    addon.direction = (0, 0, -1)
    select(door)
    ops.angle_to_contact(turn_objects=True)
    close(world_points(door)[:, 1].max(), 0.5, 1e-4)
    assert hinge.angle > 0.4


def test_other_objects_turn_beside_the_hinge_and_its_riders_only_once():
    door, hinge = hinged_door()
    flap = add_mesh(name="Flap", location=(2, 0, 0))
    inner = rx.add_hinge([flap], X, mount=door)
    loose, tied = add(location=(0, 3, 0)), add(location=(0, 4, 0))
    tied.constraints.new("CHILD_OF").target = door
    objects = [door, flap, loose, tied]
    before = [world(obj) for obj in objects]
    select(*objects)
    rotate(Z, 50)
    close([world(obj) for obj in objects], reference(Z, rad(50)) @ before)
    close([hinge.angle, inner.angle], [rad(50), 0])


def test_a_hinge_whose_mount_turns_too_keeps_its_angle():
    door, hinge = hinged_door()
    hinge.mount = frame = add_mesh()
    before = world(door)
    select(door, frame)
    rotate(Z, 50)
    close(world(door), reference(Z, rad(50)) @ before)
    assert hinge.angle == 0


@pytest.mark.parametrize("case", ["other line", "beside", "some parts", "script", "mounted empty"])
def test_any_other_turn_happens_and_names_the_hinge(capfd, case):
    door, knob = add_mesh(name="Door"), add_mesh(name="Knob")
    hinge = rx.add_hinge([door, knob], Z, "Swing", add("Frame"))
    axis = {"other line": X, "mounted empty": X, "beside": rx.Axis((0.01, 0, 0), (0, 0, 1))}
    axis = axis.get(case, Z)
    select(*{"some parts": [door], "mounted empty": [hinge.object]}.get(case, [door, knob]))
    if case == "script":
        (words,) = rx.rotate_objects([door, knob], axis, rad(20)).warnings
    else:
        rotate(axis, 20)
        words = capfd.readouterr().out
    assert '"Swing"' in words
    close(world(door), reference(axis, rad(20)))
    assert hinge.angle == 0


@pytest.mark.parametrize("case", ["driver", "lock", "constraint"])
def test_a_hinge_that_cannot_turn_stays_and_says_why(case):
    door, hinge = hinged_door()
    if case == "driver":
        hinge.object.driver_add("rotation_euler", 2).driver.expression = "0"
    elif case == "lock":
        hinge.object.lock_rotation[2] = True
    else:
        hinge.object.constraints.new("COPY_ROTATION").target = add()
    select(door)
    with pytest.raises(RuntimeError, match=f"Door Hinge.*{case}"):
        rotate(Z, 20)
    close([*world(door).ravel(), hinge.angle], [*np.eye(4).ravel(), 0])


def test_of_nested_hinges_the_one_on_the_line_turns():
    part = add_mesh()
    outer, inner = rx.add_hinge([part], Z), rx.add_hinge([part], X)
    select(part)
    rotate(X, 10)
    rotate(Z, 20)
    close([outer.angle, inner.angle], [rad(20), rad(10)])


def test_blenders_rotate_cannot_spoil_a_new_hinge():
    door, hinge = hinged_door(SLANT)
    assert not any(door.lock_rotation[:] + door.lock_location[:])
    select(hinge.object)
    bpy.ops.transform.rotate(value=0.5, orient_axis="Y")
    same_line(hinge.axis, SLANT.point, SLANT.direction)
    assert abs(hinge.angle) > 0.1
    assert fault_of(hinge.object) == ""


@pytest.mark.parametrize("way", ["key", "diamond", "python", "auto", "animate"])
def test_a_key_leaves_the_poses_of_other_hinges(scene, way):
    (door, first), (_, second) = hinged_door(), hinged_door(name="Elbow")
    ops.key_rig()
    at(20)
    first.angle, second.angle = rad(30), rad(45)
    select(door)
    if way == "python":
        first.keyframe(20, rad(30), "BEZIER")
    elif way == "auto":
        scene.tool_settings.use_keyframe_insert_auto = True
        first.object.rotaxis.angle = rad(30)
    elif way == "animate":
        ops.animate_hinge(frame_end=20)
    else:
        ops.key_hinge(name="Door Hinge" * (way == "diamond"))
    close([first.angle, second.angle], [rad(30), rad(45)])
    ops.key_hinge(name="Elbow Hinge")
    close([degrees_at(each, 1, 20) for each in (first, second)], [[0, 30], [0, 45]], 1e-4)


def test_a_key_leaves_the_interpolation_that_is_there(scene):
    door, hinge = hinged_door()
    select(door)
    ops.animate_hinge(kind="SPIN", frame_start=1, frame_end=37)
    ops.key_hinge()
    scene.tool_settings.use_keyframe_insert_auto = True
    hinge.object.rotaxis.angle = 0
    close(degrees_at(hinge, 2, 10), [10, 90], 1e-3)
    ops.animate_hinge(kind="SWING", start_angle=1, angle=0, frame_start=-10, frame_end=1)
    close(degrees_at(hinge, 2, 10), [10, 90], 1e-3)


@pytest.mark.parametrize("way", ["diamond", "selected", "rig", "auto", "field"])
def test_every_way_of_keying_gives_the_same_single_clip(scene, tmp_path, monkeypatch, way):
    monkeypatch.setattr(bpy.context.preferences.edit, "use_keyframe_insert_available", False)
    monkeypatch.setattr(bpy.context.preferences.edit, "use_auto_keyframe_insert_needed", False)
    pairs = [hinged_door(name=name) for name in "ABC"]
    for frame, degrees in ((1, 0), (21, 80)):
        at(frame)
        scene.tool_settings.use_keyframe_insert_auto = way in ("auto", "field")
        for door, hinge in pairs:
            select(door)
            if way == "auto":
                rotate(Z, degrees)
            else:
                hinge.object.rotaxis.angle = rad(degrees)
            if way == "diamond":
                ops.key_hinge(name=hinge.object.name)
        select(*[door for door, _ in pairs if way == "selected"])
        if way in ("selected", "rig"):
            (ops.key_rig if way == "rig" else ops.key_hinge)()
    eased = 80 * (3 * 0.25**2 - 2 * 0.25**3)
    for _, hinge in pairs:
        close(degrees_at(hinge, 1, 6, 21), [0, eased, 80], 1e-3)
    assert clips(tmp_path) == [{"A Hinge", "B Hinge", "C Hinge"}]


def test_key_all_takes_the_rig_of_the_selection():
    (door, first), (_, second), (_, apart) = (hinged_door(name=name) for name in "ABC")
    first.mount = second.mount = add_mesh()
    select(door)
    ops.key_rig()
    assert [bool(value_curve(each.object)) for each in (first, second, apart)] == [1, 1, 0]


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("keyed_again", [False, True])
def test_a_duplicate_plays_in_the_same_clip(tmp_path, linked, keyed_again):
    door, hinge = hinged_door()
    select(door)
    ops.animate_hinge(angle=rad(90), frame_start=1, frame_end=21)
    value_curve(hinge.object).modifiers.new("CYCLES").mode_after = "MIRROR"
    hinge.object.hide_set(True)
    ops.select_hinge()
    bpy.ops.object.duplicate(linked=linked)
    twin = rx.Hinge(bpy.data.objects["Door Hinge.001"])
    if keyed_again:
        twin.keyframe(21, rad(40))
    assert clips(tmp_path) == [{"Door Hinge", "Door Hinge.001"}]
    close(degrees_at(twin, 11, 21, 41), np.array([0.5, 1, 0]) * (40 if keyed_again else 90), 1e-3)
    close(degrees_at(hinge, 21), [90], 1e-4)


def test_an_export_of_the_selection_has_the_animation(addon, tmp_path):
    addon.direction = (0, 0, 1)
    select(door := add_mesh(name="Door"))
    ops.add_hinge()
    assert door.parent.select_get()
    select(door)
    ops.animate_hinge()
    assert clips(tmp_path, use_selection=True) == [{"Door Hinge"}]


@pytest.mark.parametrize("is_pushed_down", [False, True])
def test_animate_starts_from_the_angle_at_its_first_frame(is_pushed_down):
    door, hinge = hinged_door()
    select(door)
    ops.animate_hinge(angle=rad(90), frame_start=1, frame_end=21)
    if is_pushed_down:
        push_down(hinge.object)
    ops.animate_hinge(angle=0, frame_start=41, frame_end=61)
    close(degrees_at(hinge, 41, 51, 61), [90, 45, 0], 1e-3)


def test_animate_takes_each_selected_hinge_to_its_own_far_limit():
    limits = {"Lid": (-math.pi, 0), "Door": (-0.1, 1), "Free": None}
    pairs = [hinged_door(name=name, limits=each) for name, each in limits.items()]
    select(*(door for door, _ in pairs))
    ops.animate_hinge(frame_start=1, frame_end=11)
    at(11)
    close([hinge.angle for _, hinge in pairs], [-math.pi, 1, math.pi / 2])


@pytest.mark.parametrize("is_mounted", [False, True])
@pytest.mark.parametrize("axis", [rx.Axis((-1, 0, 0), (0, 0, 1)), SLANT])
@pytest.mark.parametrize("normal", [(1, 0, 0), (1, -2, 0.5)])
@pytest.mark.parametrize("chosen", ["family", "empty and part", "part"])
def test_a_mirrored_hinge_is_the_mirror_image_at_every_frame(is_mounted, axis, normal, chosen):
    door, hinge = hinged_door(axis, limits=(-0.2, rad(90)), x=-1)
    hinge.mount = add_mesh(**untidy()) if is_mounted else None
    hinge.keyframe(1, 0)
    hinge.keyframe(21, rad(90))
    at(7)
    select(door, hinge.object)
    if chosen == "family":
        ops.select_hinge()
    bpy.ops.object.duplicate()
    if chosen == "part":
        select(bpy.data.objects["Door.001"])
    ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=normal)
    copy, unit = bpy.data.objects["Door.001"], np.divide(normal, np.linalg.norm(normal))
    mirror = np.eye(4)
    mirror[:3, :3] -= 2 * np.outer(unit, unit)
    for frame in (1, 7, 21):
        at(frame)
        close(world_points(copy), apply(mirror, world_points(door)), 1e-4)
    twin = rx.Hinge(copy.parent)
    hinge.angle = twin.angle = -3
    close(world_points(copy), apply(mirror, world_points(door)), 1e-4)
    same_line(twin.axis, apply(mirror, [axis.point])[0], -mirror[:3, :3] @ axis.direction, 1e-4)
    assert fault_of(twin.object) == ""


@pytest.mark.parametrize("signs", list(itertools.product((1, -1), repeat=3)))
@pytest.mark.parametrize("mount_scale", [(1, 1, 1), (1, -1, 1)])
def test_with_any_negative_scale_the_axis_is_the_one_that_it_turns_about(signs, mount_scale):
    door, hinge = hinged_door(SLANT)
    hinge.mount = mount = add()
    hinge.object.scale, mount.scale = signs, mount_scale
    axis, before = hinge.axis, world(door)
    hinge.angle = 0.7
    close(world(door), reference(axis, 0.7) @ before, 1e-4)


@pytest.mark.parametrize("way", ["mirror", "scale"])
def test_after_blenders_mirror_the_limits_and_contact_are_mirrored(way):
    door, hinge = hinged_door()
    wall = add_box((0.5, 0.5, -1), (2, 0.6, 3), "Wall")
    select(door)
    ops.limit_hinge()
    low, high = hinge.limits
    select(hinge.object)
    if way == "mirror":
        bpy.ops.transform.mirror(orient_type="GLOBAL", constraint_axis=(True, False, False))
    else:
        hinge.object.scale.x = -1
    wall.scale.x = -1
    assert (hinge.limits, fault_of(hinge.object)) == ((-high, -low), "")
    ops.limit_hinge()
    close(hinge.limits, (-high, -low), 1e-4)


@pytest.mark.parametrize("direction", [(0, 0, 1), (1, 0, 0), (0, -1, 0), (1, 1, 0), (1, 2, 3)])
@pytest.mark.parametrize("is_mounted", [False, True])
@pytest.mark.parametrize("orientation", ["GLOBAL", "CURSOR"])
def test_blenders_mirror_gives_the_mirror_image_or_is_noticed(direction, is_mounted, orientation):
    cursor = bpy.context.scene.cursor
    cursor.rotation_euler = 0, 0, rad(45)
    normals = np.array(cursor.matrix)[:3, :3].T if orientation == "CURSOR" else np.eye(3)
    for across, normal in enumerate(normals):
        door, hinge = hinged_door(rx.Axis((1, 0.5, 0.2), direction))
        hinge.mount = add() if is_mounted else None
        hinge.angle = 1.5
        opened = world_points(door)
        hinge.angle = 0.5
        mirror = np.eye(3) - 2 * np.outer(normal, normal)
        mirror_image = world_points(door) @ mirror
        select(door)
        ops.select_hinge()
        bpy.ops.transform.mirror(
            "EXEC_DEFAULT",
            True,  # Has Blender list the operator, as it does for a user's.
            constraint_axis=[index == across for index in range(3)],
            orient_type=orientation,
            center_override=(0, 0, 0),
        )
        is_right = np.allclose(world_points(door), mirror_image, atol=1e-4)
        assert hinges_that_mirror_missed() == ([] if is_right else [hinge.object])
        if is_mounted:
            hinge.angle = 1.5
            close(world_points(door), opened @ mirror, 1e-4)
    bpy.ops.transform.translate("EXEC_DEFAULT", True, value=(1, 0, 0))
    assert hinges_that_mirror_missed() == []


def test_a_stretched_hinge_is_removed_at_its_rest_pose():
    door, hinge = hinged_door()
    hinge.mount = add()
    hinge.object.scale.x = 1.5
    rest = world(door)
    hinge.angle = rad(90)
    hinge.remove()
    close(world(door), rest)


def add_arm():
    """A base and three links side by side, each with the axis at which it meets the one before."""
    base = add_box((-1, -0.3, -1), (0.2, 0, 0.2), "Base")
    links, axes = [], []
    for number in range(3):
        y = 0.1 * number
        links.append(add_box((number - 0.2, y, -0.2), (number + 1.2, y + 0.1, 0.2), f"L{number}"))
        axes.append(rx.Axis((number, y, 0), (0, 1, 0)))
        add_box((number - 0.01, y - 0.1, -0.01), (number + 0.01, y + 0.1, 0.01), "Loose pin")
    return base, links, axes


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_three_links_hinged_in_any_order_are_an_arm(addon, order):
    base, links, axes = add_arm()
    for number in order:
        addon.point, addon.direction = axes[number].point, axes[number].direction
        select(links[number])
        ops.add_hinge(guess=True)
    hinges = [rx.Hinge(link.parent) for link in links]
    assert [hinge.mount for hinge in hinges] == [base, *links[:2]]
    assert list(as_tree(each.object for each in hinges[::-1]).items()) == [
        (hinge.object, depth) for depth, hinge in enumerate(hinges)
    ]
    expected = np.eye(4)
    for hinge, axis in zip(hinges, [each.axis for each in hinges], strict=True):
        hinge.angle = 0.3
        expected = expected @ reference(axis, 0.3)
    close(world(links[2]), expected)


def test_a_script_gets_no_guess_and_a_cleared_mount_stays_cleared(addon):
    _, links, axes = add_arm()
    for link, axis, options in zip(links, axes, ({}, {"guess": True, "mount": ""}), strict=False):
        addon.point, addon.direction = axis.point, axis.direction
        select(link)
        ops.add_hinge(**options)
        assert rx.Hinge(link.parent).mount is None


def test_a_click_names_it_after_the_active_part_and_opens_it_the_free_way(addon):
    add_box((-3, -3, -1), (3, 3, 0), "Floor")
    frame = add_box((-0.1, 0.04, 0), (1.1, 0.1, 2.1), "Frame")
    knob, door = add_box((0.8, -0.1, 1), (0.9, 0, 1.1), "A knob"), add_box((0, 0, 0), (1, 0.04, 2))
    addon.direction = (0, 0, 1)
    select(knob, door)
    ops.add_hinge(guess=True)
    hinge = rx.Hinge(door.parent)
    assert (hinge.object.name, hinge.mount) == (f"{door.name} Hinge", frame)
    same_line(hinge.axis, (0, 0, 0), (0, 0, -1))


def test_a_part_far_from_everything_gets_no_mount(addon):
    add_box((0.3, 0.5, 0), (1, 1, 2), "Bystander")
    addon.direction = (0, 0, 1)
    select(door := add_box((0, 0, 0), (1, 0.04, 2)))
    ops.add_hinge(guess=True)
    assert door.parent.parent is None


@pytest.mark.parametrize(
    "mounts", list(itertools.permutations(("none", "even", "uneven", "hinge"), 2))
)
def test_a_new_mount_moves_nothing_and_keeps_keys_and_limits(mounts):
    posed = rx.add_hinge([add()], X)
    posed.angle = 1
    choices = {"even": add_mesh(**untidy()), "uneven": add(**untidy(scale=(1, -2, 3)))}
    first, second = ({**choices, "hinge": posed.object}.get(name) for name in mounts)
    door = add_mesh(**untidy(parent=first))
    hinge = rx.add_hinge([door], SLANT, limits=(-1, 2))
    hinge.keyframe(1, 0.3)
    hinge.keyframe(11, 1.5)
    if first:
        first.location.x += 1
    before = [at(frame) or world(door) for frame in (1, 11)]
    hinge.mount = second
    assert (hinge.mount, hinge.limits, fault_of(hinge.object)) == (second, (-1, 2), "")
    if first:
        first.location.y += 1
    close([at(frame) or world(door) for frame in (1, 11)], before, 1e-4)
    if second:
        second.location.z += 2
        close(world(door)[:3, 3], before[1][:3, 3] + (0, 0, 2), 1e-4)
    hinge.remove(keep_pose=True)
    assert door.parent == first
    assert not [obj for obj in bpy.data.objects if "rotaxis_socket" in obj]


def test_a_mount_that_rides_on_the_hinge_is_refused():
    door, hinge = hinged_door()
    for mount, words in (
        (door, "rides on"),
        (hinge.object, "rides on"),
        (add(scale=(0, 1, 1)), "zero"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            hinge.mount = mount
    assert (hinge.object.parent, len(bpy.data.objects)) == (None, 3)


@pytest.mark.parametrize("mount_scale", [None, (2, 2, 2), (1, -2, 3)])
@pytest.mark.parametrize("case", ["plain", "turned whole", "all keyed", "mirrored"])
def test_a_new_axis_keeps_the_rest_pose_the_keys_and_the_limits(addon, mount_scale, case):
    door, hinge = hinged_door(X, limits=(-2, 2))
    hinge.mount = mount_scale and add(**untidy(scale=mount_scale))
    flap = add_mesh(location=(3, 0, 0))
    rx.add_hinge([flap], Z, mount=hinge.object).angle = 0.4
    if case == "turned whole":
        rx.rotate_objects([hinge.object], Z, 1)
    elif case == "mirrored":
        hinge.object.scale = (-1, 2, 1)
    rests = [world(door), world(flap)]
    hinge.keyframe(1, 0)
    hinge.keyframe(11, 1.5)
    for path in ("location", "rotation_euler") if case == "all keyed" else ():
        hinge.object.keyframe_insert(path)
    at(11)
    addon.point, addon.direction = SLANT.point, SLANT.direction
    select(door)
    ops.set_hinge_axis()
    same_line(hinge.axis, SLANT.point, SLANT.direction, 1e-4)
    for frame, angle in ((11, 1.5), (1, 0)):
        at(frame)
        close([world(door), world(flap)], reference(SLANT, angle) @ rests, 1e-4)
    assert (hinge.limits, fault_of(hinge.object)) == ((-2, 2), "")


def test_a_mirrored_hinge_of_format_2_keeps_its_limits(tmp_path):
    _, hinge = hinged_door()
    hinge.object["rotaxis_hinge"].update({"version": 2, "limits": (-0.5, 2.0)})
    hinge.object.scale.x, hinge.object.rotation_euler.x = -1, 0.3
    assert hinge.limits == (-0.5, 2)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "old.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "old.blend"))
    empty = bpy.data.objects["Door Hinge"]
    assert (empty["rotaxis_hinge"]["version"], rx.Hinge(empty).limits) == (4, (-0.5, 2))
    assert "turned" in fault_of(empty)


def test_a_copy_that_shares_the_mount_stays_on_it_when_the_original_is_removed():
    frame, door = add("Frame", location=(1, 2, 3)), add_mesh(name="Door")
    hinge = rx.add_hinge([door], SLANT, mount=frame)
    select(door, hinge.object)
    bpy.ops.object.duplicate()
    hinge.remove()
    frame.location.z += 1
    close(world(bpy.data.objects["Door.001"])[:3, 3], (0, 0, 1))
