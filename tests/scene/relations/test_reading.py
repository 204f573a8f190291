"""Relations whose reading, reach or repair depends on more than the loop in its present pose."""

import cmath
from pathlib import Path

import bpy
import pytest
from linkages import Bench

import rotaxis_addon as rx
from helpers import X, Y, add_mesh, close, select, world_points
from rotaxis_addon.scene.relations.rig_reading import read_rig

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
ops = bpy.ops.rotaxis


def add_rocking_four_bar(bench):
    """Its crank cannot go round."""
    bench.bar("Crank", 0j, 2 + 2j)
    bench.bar("Coupler", 2 + 2j, 3 + 2.5j, on="Crank")
    bench.bar("Rocker", 4 + 0j, 3 + 2.5j)


def test_a_slow_gear_gets_the_reach_of_the_linkage_that_it_turns():
    direct, geared = Bench(), Bench()
    add_rocking_four_bar(direct), add_rocking_four_bar(geared)
    motor = geared.bar("Motor", 9j, 10j)
    geared.hinges["Crank"].follow(motor, 0.02)
    for bench in (direct, geared):
        bench.link("Coupler", "Rocker", 3 + 2.5j)
    close([0.02 * limit for limit in motor.limits], direct.hinges["Crank"].limits, 1e-5)


def test_a_link_is_proved_on_a_base_that_tilts_as_it_runs():
    bench, table = Bench(), add_mesh()
    motor, tilt = rx.add_hinge([add_mesh()], X), rx.add_hinge([table], Y)
    tilt.follow(motor, 1)
    bench.base = table
    bench.bar("Crank", 0j, 1j).follow(motor)
    bench.bar("Rod", 1j, 3 + 0j, on="Crank")
    bench.bar("Piston", 3 + 0j, 3 + 0j, 4 + 0j, on="Rod")
    assert bench.link("Rod", "Piston", slide=1) == ""
    motor.angle = cmath.pi
    close(world_points(bench.parts["Piston"])[0], (-3, 0, 0))


def test_an_articulated_rod_runs_on_a_track_that_stands_still():
    bench = Bench()
    bench.bar("Crank", 0j, 0.4 + 0j)
    bench.bar("Master", 0.4 + 0j, 0.6 + 0.1j, 2j, on="Crank")
    bench.bar("Upper", 2j, 3j, on="Master")
    bench.link("Master", "Upper", slide=1j)
    bench.bar("Rod", 0.6 + 0.1j, 2.5 + 0j, on="Master")
    bench.bar("Piston", 2.5 + 0j, 2.5 + 0j, 3 + 0j, on="Rod")
    bench.link("Rod", "Piston", slide=1)
    bench.turn("Crank", 2)
    knuckle = bench.point("Master")
    along = (abs(1.9 - 0.1j) ** 2 - knuckle.imag**2) ** 0.5
    assert bench.point("Piston") == pytest.approx(knuckle.real + along, abs=1e-5)


def test_a_piston_that_is_linked_in_a_pose_keeps_its_track_through_a_repair():
    bench = Bench()
    bench.bar("Crank", 0j, 1j)
    bench.bar("Rod", 1j, 3 + 0.5j, on="Crank")
    piston = bench.bar("Piston", 3 + 0.5j, 3 + 0.5j, 4 + 0j, on="Rod")
    bench.link("Rod", "Piston", slide=1)
    bench.turn("Crank", 1)
    piston.unlink()
    bench.link("Rod", "Piston", slide=1)
    bench.turn("Crank", 2.5)
    bench.hinges["Rod"].axis = bench.axis(bench.point("Crank") * 0.9)
    bench.hinges["Crank"].angle = 4
    assert bench.point("Piston").imag == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize("angle", [-1.5, 1.2, 2, 4])
def test_a_link_that_was_closed_in_a_pose_is_bent_the_same_way_after_blenders_mirror(angle):
    bench = Bench()
    bench.four_bar(3j, 3.4 + 2.2j, 1)
    bench.turn("Crank", angle)
    bench.hinges["Rocker"].unlink()
    bench.link("Coupler", "Rocker", bench.point("Rocker"))
    bench.turn("Crank", 0.3)
    expected = -bench.point("Rocker").conjugate()
    select(bench.parts["Crank"])
    ops.select_hinge()
    bpy.ops.transform.mirror(constraint_axis=(True, False, False), center_override=(0, 0, 0))
    ops.repair_hinge()
    assert bench.point("Rocker") == pytest.approx(expected, abs=1e-4)


def test_the_model_is_bent_as_the_drivers_are_even_when_it_is_read_at_a_dead_point():
    for pin in (3 + 2.5j, 1.9 + 0.9j):
        bench = Bench()
        bench.four_bar(2 + 2j, pin)
        crank, rocker = bench.hinges["Crank"], bench.hinges["Rocker"]
        crank.angle = crank.limits[1]
        model, _, numbers = read_rig([rocker.object])
        pose = model.pose
        pose[numbers[crank.object]] = 0
        close(model.followed(pose), 0, 1e-5)


def test_a_ratio_of_format_3_gets_its_offset_from_where_it_stands():
    leader, gear = rx.add_hinge([add_mesh()], X), rx.add_hinge([add_mesh()], X)
    gear.angle = 0.5
    gear.follow(leader, 2)
    gear.object["rotaxis_link"] = {"kind": "RATIO", "ratio": 2.0}
    leader.angle = 1
    model, _, numbers = read_rig([gear.object])
    close(model.followed([3, 3])[numbers[gear.object]], 6.5)


def test_the_stand_ins_of_format_3_go_as_the_file_opens():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "joints/format-3.blend"))
    for name in ("Crank", "Coupler", "Rocker", "Gear"):
        data = bpy.data.objects[f"{name} Hinge"].animation_data
        assert (len(data.nla_tracks), data.action is None) == (0, name != "Crank")
