"""Made machines and furniture of loose parts, with the bodies and the joints that they have."""

import math
from typing import NamedTuple

import numpy as np
from made_joints import added, box, pin
from manifold3d import Manifold

X, Y, Z = np.eye(3)


class Made(NamedTuple):
    bodies: dict  # The shapes of each. The first shape of the first body is the base.
    joints: list  # A kind, two bodies, a point and a direction.
    unsided: tuple = ()  # Screws and pins, which may move with either side of their joint.


def add_made(made, matrix=None):
    """Add the parts, named after their body, as "Door.0". The base comes first."""
    bodies = made.bodies | {"Pin": made.unsided}
    shapes = {f"{name}.{at}": each for name in bodies for at, each in enumerate(bodies[name])}
    return added(shapes, matrix)


def along_x(radius, start, end, y, z):
    return pin(radius, start, end).rotate((0, 90, 0)).translate((0, y, z))


def along_y(radius, start, end, x, z):
    return pin(radius, start, end).rotate((-90, 0, 0)).translate((x, 0, z))


def hinge(one, other, at, way=Z):
    return "HINGE", one, other, (*at, 0)[:3], way


def slider(one, other, way):
    return "SLIDER", one, other, (0, 0, 0), way


def drilled(shape, places, radius=2.6):
    for at in places:
        shape -= pin(radius, -999, 999, at)
    return shape


def bar(ends, bottom, radius=8):
    return drilled(Manifold.batch_hull([pin(radius, bottom, bottom + 4, at) for at in ends]), ends)


def bolt(at, bottom, top):
    screw = pin(2.5, bottom - 6, top, at) + pin(4.5, top, top + 3, at, 6)
    nut, washer = pin(4.5, bottom - 5, bottom - 1, at, 6), pin(5, bottom - 1, bottom, at)
    return screw, drilled(nut, [at], 2.5), drilled(washer, [at], 2.7)


def four_bar():
    """Its coupler is two plates, and every pin is a loose bolt."""
    a, b, c, d = (0, 0), (10, 25), (110, 70), (120, 0)
    frame = drilled(box((-30, -30, -4), (150, 12, 0)), [a, d])
    return Made(
        {
            "Frame": [frame],
            "Crank": [bar([a, b], 0)],
            "Coupler": [bar([b, c], 4), bar([b, c], -4)],
            "Rocker": [bar([c, d], 0)],
        },
        [
            hinge("Frame", "Crank", a),
            hinge("Crank", "Coupler", b),
            hinge("Coupler", "Rocker", c),
            hinge("Frame", "Rocker", d),
        ],
        (*bolt(a, -4, 4), *bolt(b, -4, 8), *bolt(c, -4, 8), *bolt(d, -4, 4)),
    )


def truss():
    a, b, c = (0, 0), (110, 70), (120, 0)
    frame = drilled(box((-30, -30, -4), (150, 20, 0)), [a, c])
    spacer = drilled(pin(6, 0, 4, c), [c])
    bolts = *bolt(a, -4, 4), *bolt(b, 0, 8), *bolt(c, -4, 8)
    return Made({"Frame": [frame, bar([a, b], 0), bar([b, c], 4), spacer, *bolts]}, [])


def engine(crank_pin=(10, 20)):
    a, b, c = (0, 0), crank_pin, (120, 0)
    block = box((-40, -40, -24), (190, 40, -20)) + pin(8, -20, -4.2)
    block += box((95, -22, -20), (190, 22, 28)) - along_x(16, 0, 999, 0, 6)
    piston = along_x(15.9, 108, 140, 0, 6) - box((100, -30, 3.8), (130, 30, 8.2))
    return Made(
        {
            "Block": [drilled(block, [a])],
            "Crank": [bar([a, b], 0) + pin(2.5, -22, 2) + pin(8, -4, 0)],
            "Rod": [bar([b, c], 4)],
            "Piston": [drilled(piston, [c], 2.5)],
        },
        [
            hinge("Block", "Crank", a),
            hinge("Crank", "Rod", b),
            hinge("Rod", "Piston", c),
            slider("Block", "Piston", X),
        ],
        (pin(2.5, 0, 8, b), pin(2.5, -8, 20, c)),
    )


def boom():
    """A ram lifts it."""
    a, b, c = (0, 60), (120, 0), (0, 0)
    frame = box((-30, -30, -18), (20, 90, -8)) + pin(2.5, -8, 6, c) + pin(2.5, -8, 6, a)
    beam = Manifold.batch_hull([pin(14, -7.8, -4, at) for at in (a, b, (220, 20))])
    barrel = pin(7, -4, 4) + along_x(4, 4, 70, 0, 0) - along_x(2.55, 12, 99, 0, 0)
    rod = pin(7, -3.8, 4, b) + along_x(2.5, 35, 116, 0, 0)
    return Made(
        {
            "Frame": [frame],
            "Boom": [drilled(beam, [a]) + pin(2.5, -6, 6, b)],
            "Barrel": [drilled(barrel, [c])],
            "Rod": [drilled(rod, [b])],
        },
        [
            hinge("Frame", "Boom", a),
            hinge("Frame", "Barrel", c),
            hinge("Boom", "Rod", b),
            slider("Barrel", "Rod", X),
        ],
    )


def push_rod():
    """Two levers on crossed axes, and a rod with a ball at each end. Its loop is not flat."""
    ends = np.array([(0, 30, 12), (100, 12, 30)])
    frame = drilled(box((-15, -15, -5), (115, 15, 0)), [(0, 0)])
    frame += box((85, -5, -15), (115, 0, 15)) - along_y(2.6, -99, 99, 100, 8)
    levers = [
        bar([(0, 0), (0, 30)], 0.1) + pin(2.5, -5, 2) + pin(3, 2, 9, (0, 30)),
        (bar([(0, -8), (0, -30)], 0.1, 6) + pin(2.5, -5, 2, (0, -8)) + pin(3, 2, 9, (0, -30)))
        .rotate((-90, 0, 0))
        .translate((100, 0, 0)),
    ]
    balls = [Manifold.sphere(5, 32).translate(tuple(end)) for end in ends]
    rod = Manifold.batch_hull([Manifold.sphere(2, 12).translate(tuple(end)) for end in ends])
    for ball, end, half in zip(balls, ends, ((9, 9, 2.5), (9, 2.5, 9)), strict=True):
        rod += Manifold.sphere(8, 24).translate(tuple(end)) ^ box(end - half, end + half)
        rod -= ball
    bodies = {"Frame": [frame], "Lever": [levers[0], balls[0]], "Arm": [levers[1], balls[1]]}
    return Made(bodies | {"Rod": [rod]}, [])


def servo_arm(screws=4):
    """The servo's horn is part of its mesh, and screws hold the arm on that."""
    turns = np.arange(screws) * math.tau / screws
    ring = [(7 * math.cos(turn), 7 * math.sin(turn)) for turn in turns]
    feet = [(-14, 8), (30, -8)]
    servo = drilled(box((-18, -12, 0), (34, 12, 30)) + pin(10, 30, 33), [*ring, *feet], 1)
    arm = drilled(pin(11, 33, 36) + box((0, -6, 33), (80, 6, 36)), ring, 1.1)
    plate = drilled(box((-50, -40, -4), (50, 40, 0)), feet, 1.1)
    bolts = [pin(1, 28, 36, at, 12) + pin(1.9, 36, 38, at, 12) for at in ring]
    return Made({"Plate": [plate, servo], "Arm": [arm, *bolts]}, [hinge("Plate", "Arm", (0, 0))])


def horn_with_two_screws():
    return servo_arm(screws=2)


def gantry():
    """A carriage on two round rods carries a square rail, with a block on that."""
    rods = [along_x(5, 0, 500, y, 40) for y in (-50, 50)]
    bores = [along_x(9, 200, 270, y, 40) for y in (-50, 50)]
    ends = [box((x, -70, 10), (x + 20, 70, 60)) - rods[0] - rods[1] for x in (0, 480)]
    carriage = box((200, -70, 25), (270, 70, 60)) - bores[0] - bores[1]
    bushes = [bore - rod for bore, rod in zip(bores, rods, strict=True)]
    rail = box((225, -150, 60), (245, 150, 75))
    block = box((213, 20, 63), (257, 70, 85)) - box((224.9, 0, 0), (245.1, 99, 75.1))
    return Made(
        {
            "Bed": [box((-20, -100, 0), (520, 100, 10)), *ends, *rods],
            "Carriage": [carriage, rail, *bushes],
            "Block": [block, box((205, 10, 85), (265, 80, 90))],
        },
        [slider("Bed", "Carriage", X), slider("Carriage", "Block", Y)],
    )


def trolley():
    """Three wheels grip a rail."""
    places = [(100, 22), (150, 22), (125, -22)]
    wheels = {f"Wheel{n}": [drilled(pin(12, 5, 15, at), [at])] for n, at in enumerate(places)}
    plate = drilled(box((85, -35, 22), (165, 35, 26)), places, 2.5)
    return Made(
        {"Rail": [box((0, -10, 0), (400, 10, 20))], "Plate": [plate], **wheels},
        [
            slider("Rail", "Plate", X),
            *(hinge("Plate", *each) for each in zip(wheels, places, strict=True)),
        ],
        tuple(pin(2.5, 3, 26, at) for at in places),
    )


def omni_wheel(count=8):
    motor = box((-21, -21, -50), (21, 21, -10)) + pin(3, -10, 5)
    hub, rollers, pins, joints = drilled(pin(56, -6, 6, sides=64), [(0, 0)], 3), {}, [], []
    for number in range(count):
        turn = (0, 0, 360 * number / count)
        pins.append(along_y(1, -7.5, 7.5, 51, 0).rotate(turn))
        hub -= box((42, -5.5, -9), (70, 5.5, 9)).rotate(turn) + pins[-1]
        roller = along_y(7, -5, 5, 51, 0) - along_y(1.1, -9, 9, 51, 0)
        rollers[f"Roller{number}"] = [roller.rotate(turn)]
        cos, sin = math.cos(math.radians(turn[2])), math.sin(math.radians(turn[2]))
        joints.append(hinge("Hub", f"Roller{number}", (51 * cos, 51 * sin), (-sin, cos, 0)))
    joints.append(hinge("Motor", "Hub", (0, 0)))
    return Made({"Motor": [motor], "Hub": [hub], **rollers}, joints, tuple(pins))


def gears():
    def gear(teeth, x, phase):
        tooth = box((teeth - 3, -1.2, 6), (teeth + 1.5, 1.2, 14))
        shape = drilled(pin(teeth - 2, 6, 14, sides=48), [(0, 0)], 4)
        for number in range(teeth):
            shape += tooth.rotate((0, 0, 360 * (number + phase) / teeth))
        return shape.translate((x, 0, 0))

    places = [(0, 0), (50, 0)]
    plate = drilled(box((-50, -50, 0), (90, 50, 5)), places, 4)
    return Made(
        {"Plate": [plate], "Large": [gear(30, 0, 0)], "Small": [gear(20, 50, 0.5)]},
        [hinge("Plate", "Large", places[0]), hinge("Plate", "Small", places[1])],
        tuple(pin(4, 0, 18, at) for at in places),
    )


def kitchen(gap=2):
    """Loose boards: a door before a shelf, a drawer, and above that a panel with three knobs."""
    boards = [box((x, 0, 0), (x + 18, 560, 770)) for x in (0, 600, 1200)]
    for x in (18, 618):
        boards += [box((x, 0, z), (x + 582, 542, z + 18)) for z in (0, 752)]
        boards.append(box((x, 542, 0), (x + 582, 560, 770)))
    boards.append(box((18, 10, 380), (600, 542, 398)))
    back, face = -gap, -gap - 18
    handle = [along_y(4, face - 35, face, 550, z) for z in (560, 680)]
    door = [box((9, face, 2), (607, back, 768)), pin(6, 540, 700, (550, face - 35)), *handle]
    drawer = [
        box((611, face, 2), (1209, back, 400)),
        *(box((x, back, 30), (x + 12, 500, 250)) for x in (630, 1176)),
        box((642, 488, 30), (1176, 500, 250)),
        box((642, back, 30), (1176, 488, 38)),
        along_y(6, face - 15, face, 910, 330) + along_y(16, face - 30, face - 15, 910, 330),
    ]
    panel, knobs, joints = box((611, face, 404), (1209, 0, 768)), {}, []
    for x in (760, 910, 1060):
        panel -= along_y(4, -50, 50, x, 600)
        knobs[f"Knob{x}"] = [along_y(20, face - 25, face - 1, x, 600) + along_y(4, -30, 0, x, 600)]
        joints.append(hinge("Carcass", f"Knob{x}", (x, 0, 600), Y))
    return Made(
        {"Carcass": [*boards, panel], "Door": door, "Drawer": drawer, **knobs},
        [hinge("Carcass", "Door", (9, back)), slider("Carcass", "Drawer", Y), *joints],
    )


def flap():
    """It has no handle. It hangs at its lower edge, on a folding stay."""
    a, b, c = (60, 360), (240, 230), (18, 180)  # Depth and height.
    carcass = box((0, 0, -20), (420, 300, 510)) - box((18, -1, 0), (402, 282, 490))
    lug = box((30.5, -2, 168), (36, 26, 192))

    def upright(shape):
        return shape.rotate((90, 0, 90))

    return Made(
        {
            "Carcass": [carcass + upright(pin(2.5, 17, 26, a) + pin(8, 17, 21.8, a))],
            "Flap": [box((0, -20, 0), (420, -2, 490)) + lug + upright(pin(2.5, 26, 32, c))],
            "Upper": [upright(bar([a, b], 22))],
            "Lower": [upright(bar([b, c], 26.2))],
        },
        [
            hinge("Carcass", "Flap", (0, 0, 0), X),
            hinge("Carcass", "Upper", (0, *a), X),
            hinge("Upper", "Lower", (0, *b), X),
            hinge("Lower", "Flap", (0, *c), X),
        ],
        (upright(pin(2.5, 22, 30.2, b)),),
    )


def bookcase():
    sides = [box((x, 0, 0), (x + 18, 300, 1100)) for x in (0, 782)]
    shelves = [box((18, 0, z), (782, 300, z + 18)) for z in range(0, 1100, 360)]
    books = [box((30 + 32 * at, 60, 378), (60 + 32 * at, 250, 600 + 9 * at)) for at in range(3)]
    return Made({"Case": [*sides, box((0, 300, 0), (800, 305, 1100)), *shelves, *books]}, [])
