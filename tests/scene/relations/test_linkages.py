"""The motion of linked hinges, against a separate solver."""

import cmath
import math

import numpy as np
import pytest
from linkages import Bench, meet, trace_four_bar

from helpers import seeds

pytestmark = pytest.mark.usefixtures("scene")
JOINED = 5e-6  # Of the mechanism's size.
# The lengths of the ground, the crank, the coupler and the rocker, and if the crank goes round.
CLASSES = {
    "crank-rocker": ((4, 1, 3.5, 3), True),
    "double-crank": ((1, 3, 3.5, 4), True),
    "double-rocker": ((4, 3, 1, 3.5), False),
    "rocker-crank": ((4, 3, 3.5, 1), False),
    "triple-rocker, inward": ((4, 2, 2, 2.5), False),
    "triple-rocker, outward": ((2, 2.5, 5, 2.5), False),
    "parallelogram or its crossed form": ((4, 1.5, 4, 1.5), True),
    "tall parallelogram or its crossed form": ((1.5, 4, 1.5, 4), True),
    "kite": ((2, 2, 3, 3), True),
    "kite with a short crank": ((3, 1, 1, 3), True),
    "change point, stretched": ((4, 1, 3, 2), True),
    "change point, folded": ((3, 1, 2.5, 4.5), True),
}
EXACT = ("parallelogram", "kite", "change")


def random_pose(kind, random):
    """Gives the crank's end, the pin and the ground's length."""
    lengths = np.array(CLASSES[kind][0], dtype=float)
    if not any(word in kind for word in EXACT):
        lengths *= random.uniform(0.93, 1.07, 4)
    ground, crank, coupler, rocker = lengths * random.uniform(0.1, 3)
    for _ in range(1000):
        end = cmath.rect(crank, random.uniform(-math.pi, math.pi))
        span = abs(ground - end)
        cosine = (span**2 + coupler**2 - rocker**2) / (2 * span * coupler)
        if abs(cosine) < 0.985 and abs(end.imag) > 0.2 * crank:
            bend = cmath.exp(1j * math.acos(cosine) * random.choice((-1, 1)))
            return end, end + (ground - end) / span * coupler * bend, ground
    raise AssertionError("These lengths make no four-bar")


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", CLASSES)
def test_four_bars(kind, seed):
    seed += list(CLASSES).index(kind)
    bench = Bench([seed, len(kind)], mounted=seed % 3 > 0)
    end, pin, ground = random_pose(kind, bench.random)
    size = max(abs(end), abs(pin), ground, abs(pin - end), abs(pin - ground))
    warning = bench.four_bar(end, pin, ground)
    assert abs(bench.point("Coupler") - pin) + abs(bench.point("Rocker") - pin) < JOINED * size
    if seed % 3 == 2:
        bench.base.scale.x *= -1
    reach = bench.reach("Crank")
    assert (reach is None, "limits" not in warning) == (CLASSES[kind][1],) * 2

    for last in reach or (-math.tau, math.tau):
        angles = np.linspace(0, last, 150)
        path, before = trace_four_bar(end, pin, ground, angles[:-1]), np.zeros(2)
        for step, angle in enumerate(angles):
            bench.turn("Crank", angle)
            assert bench.gap() < JOINED * size
            if step < len(path):  # Near a dead point, rounding alone moves the pin much further.
                assert abs(bench.point("Rocker") - path[step]) < 3e-3 * size
            now = np.array([bench.angle("Coupler"), bench.angle("Rocker")])
            assert np.abs(now - before).max() < 1
            before = now
        if reach:  # The limit is the dead point, and going past it does no harm.
            bench.turn("Crank", last + math.copysign(0.02, last))
            assert bench.gap() > 1e-4 * size
            bench.turn("Crank", 0)
            assert abs(bench.point("Rocker") - pin) < JOINED * size


@pytest.mark.parametrize(
    ("end", "pin", "ground"), [(1, 5, 4), (1j, 4 + 1j, 4), (1j, 1 + 1j, 1), (1, 2.5, 4), (-1, 3, 4)]
)
def test_four_bars_that_are_modelled_flat_or_square(end, pin, ground):
    bench = Bench()
    bench.four_bar(end + 0j, pin + 0j, ground)
    assert abs(bench.point("Rocker") - pin) < JOINED * ground
    for angle in np.linspace(*bench.reach("Crank") or (-7, 7), 57):
        bench.turn("Crank", angle)
        assert bench.gap() < JOINED * ground
        if pin - end == ground:
            assert abs(bench.angle("Rocker") - angle) < 1e-5


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    ("throw", "rod", "offset"), [(1, 3, 0), (1, 3, 0.7), (2, 1.5, 0), (1, 1, 0)]
)
def test_a_piston_runs_on_its_track(throw, rod, offset, seed):
    bench = Bench(seed, mounted=True)
    way = cmath.exp(1j * bench.random.uniform(0, 7))

    def wrist_at(angle):
        end = cmath.rect(throw, 0.4 + angle)
        ahead = math.sqrt(max(rod**2 - (end.imag - offset) ** 2, 0))
        return way * complex(end.real + (end.real if throw == rod else ahead), offset)

    end, wrist = way * cmath.rect(throw, 0.4), wrist_at(0)
    bench.bar("Crank", 0j, end)
    bench.bar("Rod", end, wrist, on="Crank")
    bench.bar("Piston", wrist, wrist + 1j, on="Rod")
    bench.link("Rod", "Piston", slide=way * (-1) ** seed)
    bench.base.scale.y *= (-1) ** seed
    reach = bench.reach("Crank")
    assert (reach is None) == (rod >= throw)
    for angle in np.linspace(*reach or (-7, 7), 41)[1:-1]:
        bench.turn("Crank", angle)
        assert abs(bench.point("Piston") - wrist_at(angle) - 1j) < JOINED * (throw + rod)


@pytest.mark.parametrize("seed", seeds(2))
def test_a_jansen_leg(seed):
    a, b, c, d, e, f, g, h, i, j, k, low, m = np.array(
        [38, 41.5, 39.3, 40.1, 55.8, 39.4, 36.7, 65.7, 49, 50, 61.9, 7.8, 15]
    ) / 10  # fmt: skip
    hip = complex(-a, -low)

    def solve(angle, near):
        end = cmath.rect(m, angle)
        top, knee = meet(end, j, hip, b, near[1]), meet(end, k, hip, c, near[2])
        back = meet(top, e, hip, d, near[3])
        heel = meet(back, f, knee, g, near[4])
        return end, top, knee, back, heel, meet(heel, h, knee, i, near[5])

    points = solve(0, (0, -2.4 + 3j, -2.7 - 4.5j, -7.5 + 0.8j, -6 - 2.8j, -4.3 - 9j))
    end, top, knee, back, heel, foot = points
    bench = Bench(seed)
    bench.bar("Crank", 0j, end)
    bench.bar("Upper", end, top, on="Crank")
    bench.bar("Hip", hip, top, back)
    bench.bar("Lower", end, knee, on="Crank")
    bench.bar("Thigh", hip, knee)
    bench.bar("Back", back, heel, on="Hip")
    bench.bar("Foot", knee, heel, foot, on="Thigh")
    pins = ("Upper", "Hip", top), ("Lower", "Thigh", knee), ("Back", "Foot", heel)
    for pin in pins[:: (-1) ** seed]:  # The order is no matter.
        bench.link(*pin)
    assert bench.reach("Crank") is None
    for angle in np.linspace(0, math.tau, 90):
        points = solve(angle, points)
        bench.turn("Crank", angle)
        assert abs(bench.point("Foot", 1) - points[-1]) < JOINED * 13
        for one, other, _ in pins:
            assert abs(bench.point(one) - bench.point(other)) < JOINED * 13


@pytest.mark.parametrize("seed", seeds(2))
def test_a_digger(seed):
    bench = Bench(seed, mounted=True)
    pin = 7.3 + 1.6j
    bench.bar("Boom", 0j, 4 + 4j).limits = -0.5, 0.5
    bench.bar("Stick", 4 + 4j, 6.5 + 0.5j, on="Boom").limits = -0.6, 0.6
    bench.bar("Bucket", 6.5 + 0.5j, 7.2 + 0.6j, on="Stick").limits = -0.5, 0.5
    bench.bar("Tie", 7.2 + 0.6j, pin, on="Bucket")
    bench.bar("Lever", 6.1 + 1.2j, pin, on="Stick")
    assert bench.link("Tie", "Lever", pin) == ""
    struts = {
        "Lift": (1 - 0.3j, None, 2 + 2.5j, "Boom"),
        "Reach": (1.5 + 2.8j, "Boom", 3.8 + 5j, "Stick"),
        "Tilt": (4.9 + 4j, "Stick", pin, "Lever"),
    }
    for name, (foot, under, head, over) in struts.items():
        bench.bar(name, foot, (foot + head) / 2, on=under)
        bench.bar(f"{name} Rod", head, (foot + head) / 2, on=over)
        assert bench.link(name, f"{name} Rod") == ""
    for angles in bench.random.uniform(-0.5, 0.5, (40, 3)):
        for name, angle in zip(("Boom", "Stick", "Bucket"), angles, strict=True):
            bench.turn(name, angle)
        assert abs(bench.point("Tie") - bench.point("Lever")) < JOINED * 8
        for name in struts:
            foot, head = bench.point(name, 1), bench.point(f"{name} Rod", 1)
            assert abs(cmath.phase((bench.point(name) - foot) / (head - foot))) < JOINED
            assert abs(cmath.phase((bench.point(f"{name} Rod") - head) / (foot - head))) < JOINED
