"""Link finds the pin, closes the loop as it was assembled, and proves it."""

import cmath
import math

import bpy
import made_joints as made
import pytest
from linkages import Bench, meet

import rotaxis_addon as rx
from helpers import Z, add_box, apply, at, close, select, world
from rotaxis_addon.core.rig import closures
from rotaxis_addon.scene.relations.linking import link

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
ops = bpy.ops.rotaxis
END, PIN = 0.6 + 0.8j, 3.5 + 2.5j


def upright(point):
    return rx.Axis((point.real, point.imag, 0), (0, 0, 1))


def drilled(start, end, level, radius=0.1):
    """A bar with a hole at either end."""
    ends = [(point.real, point.imag) for point in (start, end)]
    low, high = 0.21 * level, 0.21 * level + 0.2
    bar = made.Manifold.batch_hull([made.pin(0.3, low, high, each) for each in ends])
    return bar - made.pin(radius, -1, 9, ends[0]) - made.pin(radius, -1, 9, ends[1])


def drilled_four_bar():
    bars = {
        "Crank": drilled(0j, END, 0),
        "Coupler": drilled(END, PIN, 1),
        "Rocker": drilled(4 + 0j, PIN, 0),
    }
    crank, *_ = parts = made.added(bars)
    pivots = zip(parts, (0j, END, 4 + 0j), (None, crank, None), strict=True)
    return parts, [rx.add_hinge([part], upright(pivot), mount=on) for part, pivot, on in pivots]


def carried(part, point):
    """Where a point of the part, as it was modelled, is now."""
    return complex(*apply(world(part), [(point.real, point.imag, 0)])[0, :2])


def pin_at(angle):
    return meet(END * cmath.exp(1j * angle), abs(PIN - END), 4, abs(PIN - 4), PIN)


@pytest.mark.parametrize("posed", [0, 0.02, 0.7])
def test_the_button_finds_the_pin_whatever_the_panel_holds(addon, capfd, posed):
    (_, *parts), (crank, *_) = drilled_four_bar()
    addon.point, addon.direction, crank.angle = (9, 9, 0), (0, 0, 1), posed
    select(*parts)
    ops.link_hinges(use_axis=False)
    assert ("have moved" in capfd.readouterr().out) == bool(posed)
    for angle in (posed, 0, 1):
        crank.angle = angle
        assert [carried(part, PIN) for part in parts] == pytest.approx(
            [pin_at(angle)] * 2, abs=1e-5
        )


def test_parts_that_were_turned_to_meet_are_joined_as_they_stand(capfd):
    (_, *parts), (_, coupler, rocker) = drilled_four_bar()
    other_side = meet(END, abs(PIN - END), 4, abs(PIN - 4), 3 - 2j)
    coupler.angle = cmath.phase((other_side - END) / (PIN - END))
    rocker.angle = cmath.phase((other_side - 4) / (PIN - 4))
    select(*parts)
    ops.link_hinges(use_axis=False)
    assert "Warning" not in capfd.readouterr().out
    assert carried(parts[0], PIN) == pytest.approx(other_side, abs=1e-5)


def test_parts_with_no_holes_are_joined_where_they_touch_and_parts_apart_are_refused():
    bench = Bench(3)
    bench.bar("Crank", 0j, END)
    bench.bar("Coupler", END, PIN, on="Crank")
    bench.bar("Rocker", 4 + 0j, PIN)
    bench.bar("Far", 9 + 0j, 9 + 2j)
    select(bench.parts["Coupler"], bench.parts["Far"])
    with pytest.raises(RuntimeError, match="share no pin"):
        ops.link_hinges(use_axis=False)
    select(bench.parts["Coupler"], bench.parts["Rocker"])
    ops.link_hinges(use_axis=False)
    bench.turn("Crank", 1)
    assert bench.point("Rocker") == pytest.approx(pin_at(1), abs=1e-3)


def test_a_far_pin_warns_a_script_and_stops_the_button():
    _, (crank, coupler, rocker) = drilled_four_bar()
    with pytest.raises(rx.RotaxisError, match="not on both parts"):
        link("PIN", coupler.object, rocker.object, upright(3 + 7j), strict=True)
    assert rocker.leaders == []
    with pytest.warns(UserWarning) as caught:
        rx.link_hinges(coupler, rocker, upright(3 + 7j))
    assert any("not on both parts" in str(each.message) for each in caught)
    assert rocker.leaders == [crank]


def test_a_scripts_pin_that_only_one_part_is_at_is_closed_at_rest():
    (_, *parts), (crank, coupler, rocker) = drilled_four_bar()
    crank.angle = 2
    with pytest.warns(UserWarning, match="have moved"):
        rx.link_hinges(coupler, rocker, upright(PIN))
    assert carried(parts[0], PIN) == pytest.approx(pin_at(2), abs=1e-5)


def add_ram(posed):
    bench = Bench(1)
    bench.bar("Boom", 0j, 3 + 0j)
    bench.bar("Barrel", -4j, 1.5 - 2j)
    bench.bar("Rod", 3 + 0j, 1.5 - 2j, on="Boom")
    bench.turn("Boom", posed)
    return bench


@pytest.mark.parametrize("posed", [0.01, -0.44, 1.5])
def test_a_ram_that_is_linked_in_a_pose_is_whole_at_rest(posed):
    bench = add_ram(posed)
    assert "have moved" in bench.link("Barrel", "Rod")
    head = cmath.rect(3, posed)
    assert cmath.phase((bench.point("Rod") - head) / (-4j - head)) == pytest.approx(0, abs=1e-5)
    bench.turn("Boom", 0)
    assert [bench.point("Barrel"), bench.point("Rod")] == pytest.approx([1.5 - 2j] * 2, abs=1e-5)


def test_a_ram_that_was_lined_up_in_a_pose_does_not_move():
    bench = add_ram(math.pi / 2)
    line = cmath.phase(7j / (3 + 4j))
    bench.turn("Barrel", line)
    bench.turn("Rod", line - math.pi / 2)
    assert bench.link("Barrel", "Rod") == ""


@pytest.mark.parametrize("is_first_linked", [False, True])
@pytest.mark.parametrize("posed", [0, 1])
def test_a_rod_that_rides_on_another_rod_is_thrown_by_their_crank(is_first_linked, posed):
    bench = Bench()
    bench.bar("Crank", 0j, 0.4 + 0j)
    bench.bar("Master", 0.4 + 0j, 1.5j, on="Crank")
    bench.bar("Upper", 1.5j, 2j, on="Master")
    bench.bar("Rod", 0.4 + 0j, 1.9 + 0j, on="Master")
    bench.bar("Piston", 1.9 + 0j, 1.9 + 0j, 2.4 + 0j, on="Rod")
    if is_first_linked:
        bench.link("Master", "Upper", slide=1j)
    bench.turn("Crank", posed)
    bench.link("Rod", "Piston", slide=1)
    bench.turn("Crank", math.pi / 2)
    assert bench.point("Piston") == pytest.approx(math.sqrt(1.5**2 - 0.4**2), abs=1e-5)


def test_a_piston_that_was_put_on_a_turned_crank_is_linked_where_it_stands():
    bench = Bench()
    bench.bar("Crank", 0j, 1 + 0j)
    bench.turn("Crank", math.pi / 2)
    bench.bar("Rod", 1j, 3 + 0.5j, on="Crank")
    bench.bar("Piston", 3 + 0.5j, 3 + 0.5j, 4 + 0j, on="Rod")
    assert bench.link("Rod", "Piston", slide=1) == ""
    assert bench.point("Piston") == pytest.approx(3 + 0.5j, abs=1e-5)


def test_a_click_mounts_each_rod_on_the_crank(addon):
    crank_pin = made.pin(0.1, 0, 0.7, (0.4, 0))
    rods = {"First": drilled(0.4, 1.5j, 1), "Second": drilled(0.4, 1.9, 2)}
    crank, *parts = made.added({"Crank": made.pin(0.7, 0, 0.2) + crank_pin, **rods})
    rx.add_hinge([crank], Z)
    for part in parts:
        select(part)
        ops.pick_hinge(point=(0.4, 0, 0.4), direction=(0, 0, 1), guess=True)
        assert rx.Hinge(part.parent).mount == crank


def test_the_button_runs_a_piston_toward_its_crank():
    bench = Bench(2)
    bench.bar("Crank", 0j, 1j)
    bench.bar("Rod", 1j, 3 + 0j, on="Crank")
    bench.bar("Piston", 3 + 0j, 3 + 0j, 4 + 0j, on="Rod")
    select(bench.parts["Rod"], bench.parts["Piston"])
    ops.link_hinges(kind="SLIDE", use_axis=False)
    bench.turn("Crank", -math.pi / 2)
    assert bench.point("Piston") == pytest.approx(1 + math.sqrt(10), abs=1e-5)


def test_a_link_that_would_drive_nothing_or_lock_is_refused():
    bench = Bench()
    bench.bar("Crank", 0j, 1 + 0j)
    bench.bar("Idle", 0j, 3 + 0j, on="Crank")
    bench.bar("Piston", 3 + 0j, 4 + 0j, on="Idle")
    with pytest.raises(rx.RotaxisError, match="would stand still"):
        bench.link("Idle", "Piston", slide=1)
    coupler, rocker = (
        bench.bar("Coupler", 1 + 0j, 2.5 + 0j, on="Crank"),
        bench.bar("Rocker", 4 + 0j, 2.5 + 0j),
    )
    with pytest.raises(rx.RotaxisError, match="would lock"):
        link("PIN", coupler.object, rocker.object, upright(2.5), strict=True)
    assert not any(obj.animation_data for obj in bpy.data.objects)


@pytest.mark.parametrize("kind", ["PIN", "STRUT", "SLIDE"])
@pytest.mark.parametrize("wrong", [0, 1])
def test_the_proof_catches_a_formula_that_is_right_only_at_rest(monkeypatch, kind, wrong):
    solve = closures.Closure.solve

    def drifting(closure, poses):
        angles = solve(closure, poses)
        angles[wrong] = angles[wrong] * 1.02
        return angles

    monkeypatch.setattr(closures.Closure, "solve", drifting)
    bench = Bench(4, mounted=True)
    bench.bar("Crank", 0j, END)
    bench.bar("Coupler", END, PIN, on="Crank")
    bench.bar(
        "Rocker",
        PIN if kind == "SLIDE" else 4 + 0j,
        PIN + 0.01,
        on="Coupler" if kind == "SLIDE" else None,
    )
    with pytest.raises(rx.RotaxisError, match="would come apart"):
        bench.link(
            "Coupler", "Rocker", PIN if kind == "PIN" else None, PIN if kind == "SLIDE" else None
        )
    assert bench.hinges["Rocker"].leaders == []


def test_the_advice_for_a_four_bar_whose_open_pin_is_on_the_base_works():
    frame, crank, coupler, rocker = made.added({
        "Frame": drilled(0j, 4, -1), "Crank": drilled(0j, END, 0),
        "Coupler": drilled(END, PIN, 1), "Rocker": drilled(4, PIN, 0),
    })  # fmt: skip
    chain = zip((crank, coupler, rocker), (0j, END, PIN), (frame, crank, coupler), strict=True)
    leader, _, last = (rx.add_hinge([part], upright(pivot), mount=on) for part, pivot, on in chain)
    select(frame, rocker)
    with pytest.raises(RuntimeError, match="Move to Axis, and mount it on that part"):
        ops.link_hinges(use_axis=False)
    last.axis, last.mount = upright(4), frame
    select(coupler, rocker)
    ops.link_hinges(use_axis=False)
    leader.angle = 1
    assert carried(rocker, PIN) == pytest.approx(pin_at(1), abs=1e-5)


def test_the_advice_for_a_piston_that_carries_its_rod_works():
    bench = Bench()
    bench.bar("Crank", 0j, 1j)
    piston, rod = (
        bench.bar("Piston", 3 + 0j, 3 + 0j, 4 + 0j),
        bench.bar("Rod", 3 + 0j, 1j, on="Piston"),
    )
    select(bench.parts["Rod"], bench.parts["Piston"])
    with pytest.raises(
        RuntimeError, match="Hinge the rod at the crank's pin and mount it on the crank"
    ):
        ops.link_hinges(kind="SLIDE", use_axis=False)
    rod.axis, rod.mount, piston.mount = upright(1j), bench.parts["Crank"], bench.parts["Rod"]
    ops.link_hinges(kind="SLIDE", use_axis=False)
    bench.turn("Crank", -math.pi / 2)
    assert bench.point("Piston") == pytest.approx(1 + math.sqrt(10), abs=1e-5)


def test_repair_never_opens_a_loop_whose_parts_meet():
    (_, *parts), (crank, coupler, rocker) = drilled_four_bar()
    rx.link_hinges(coupler, rocker, upright(PIN))
    crank.angle = 1
    coupler.object["rotaxis_link"]["mark"] = [2.0, 2.0, 0.0, 1.0]
    select(*parts)
    ops.repair_hinge()
    for angle in (1, 0.3):
        crank.angle = angle
        assert [carried(part, PIN) for part in parts] == pytest.approx(
            [pin_at(angle)] * 2, abs=1e-5
        )


def test_from_contact_leaves_out_the_parts_of_followers_and_says_so(capfd):
    boom = add_box((0, -0.1, 0), (3, 0, 1), "Boom")
    barrel, rod = (
        add_box((1.9, -4, 0), (2.1, -1, 1), "Barrel"),
        add_box((1.95, -2, 0.2), (2.05, 0, 0.8), "Rod"),
    )
    add_box((1, 1.5, -1), (4, 3, 2), "Roof")
    hinge = rx.add_hinge([boom], Z)
    rx.link_hinges(
        rx.add_hinge([barrel], upright(2 - 4j), "Foot"),
        rx.add_hinge([rod], upright(2 + 0j), "Head", boom),
    )
    select(boom)
    ops.limit_hinge()
    assert '"Foot", "Head" were left out' in capfd.readouterr().out
    close(hinge.limits[1], math.radians(30), 1e-3)


def test_follow_clears_the_followers_keys_if_asked():
    bench = Bench()
    leader, gear = bench.bar("A", 0j, 1j), bench.bar("B", 3 + 0j, 3 + 1j)
    ops.key_rig()
    leader.keyframe(11, 1)
    select(bench.parts["B"], bench.parts["A"])
    with pytest.raises(RuntimeError, match="has keys"):
        ops.follow_hinge(ratio=2)
    ops.follow_hinge(ratio=2, clear_keys=True)
    at(11)
    gear.unlink()
    at(1)
    assert (leader.angle, gear.angle) == (0, 2)
