"""Flat mechanisms for the tests, and a solver for them that shares nothing with the add-on.

A point of the plane is a complex number.
"""

import cmath
import warnings

import bpy
import numpy as np
from scipy.optimize import root
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from helpers import add, add_mesh, apply, world


class Bench:
    """Builds in a plane. With a seed, that is slanted, and axes point either way."""

    def __init__(self, seed=None, mounted=False):
        self.random = None if seed is None else np.random.default_rng(seed)
        self.plane = np.eye(4)
        if self.random:
            self.plane[:3, :3] = Rotation.from_quat(self.random.normal(size=4)).as_matrix()
            self.plane[:3, 3] = self.random.uniform(-0.5, 0.5, 3)
        self.base = add("Base", rotation_euler=(0.3, 1, 2), scale=(2, 2, 2)) if mounted else None
        self._base_before = world(self.base) if mounted else None
        self.hinges, self.senses, self.parts = {}, {}, {}
        self.joints = []  # For each pin, its two parts and its place on either.

    def place(self, point):
        return apply(self.plane, [(point.real, point.imag, 0)])[0]

    def axis(self, point, sense=1):
        return rx.Axis(self.place(point), sense * self.plane[:3, 2])

    def bar(self, name, pivot, *points, on=None):
        """A part whose vertices are the points and then the pivot, hinged on another such part."""
        corners = [self.place(point) for point in (*points, pivot)]
        above = corners[-1] + 0.1 * self.plane[:3, 2]
        self.parts[name] = add_mesh([*corners, above], [range(len(corners) + 1)], name)
        self.senses[name] = self.random.choice((-1, 1)) if self.random else 1
        axis, mount = self.axis(pivot, self.senses[name]), self.parts.get(on, self.base)
        self.hinges[name] = rx.add_hinge([self.parts[name]], axis, f"{name} Hinge", mount)
        return self.hinges[name]

    def link(self, first, second, pin=None, slide=None):
        """Returns the warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rx.link_hinges(
                self.hinges[first],
                self.hinges[second],
                None if pin is None else self.axis(pin),
                None if slide is None else self.place(slide) - self.place(0j),
            )
        return " ".join(str(each.message) for each in caught)

    def turn(self, name, angle):
        """Anticlockwise in the plane, and past any limits."""
        self.hinges[name].object.rotation_euler.z = self.senses[name] * angle
        bpy.context.view_layer.update()

    def angle(self, name):
        return self.senses[name] * self.hinges[name].object.rotation_euler.z

    def reach(self, name):
        limits = self.hinges[name].limits
        return limits and sorted(self.senses[name] * limit for limit in limits)

    def point(self, name, index=0):
        """Where a part's vertex is now, in the plane as the base has carried it."""
        part, to_plane = self.parts[name], np.linalg.inv(self.plane)
        if self.base:
            to_plane = to_plane @ self._base_before @ np.linalg.inv(world(self.base))
        x, y, z = apply(to_plane @ world(part), [part.data.vertices[index].co])[0]
        assert abs(z) < 1e-4
        return complex(x, y)

    def four_bar(self, crank_end=0.6 + 0.8j, pin=3.5 + 2.5j, ground=4):
        """Returns the warnings."""
        self.bar("Crank", 0j, crank_end)
        self.bar("Coupler", crank_end, pin, on="Crank")
        self.bar("Rocker", ground + 0j, pin)
        return self.link("Coupler", "Rocker", pin)

    def gap(self):
        return abs(self.point("Coupler") - self.point("Rocker"))


def meet(one, radius, other, other_radius, near):
    """The point at these distances from two others, by Newton's method from `near`."""

    def misses(xy):
        point = complex(*xy)
        return abs(point - one) - radius, abs(point - other) - other_radius

    found = root(misses, (near.real, near.imag), method="lm", tol=1e-14)
    assert np.abs(found.fun).max() < 1e-7
    return complex(*found.x)


def trace_four_bar(crank_end, pin, ground, angles):
    """The pin's path for close, evenly spaced crank angles from 0, carried on without a kink."""
    lengths = abs(pin - crank_end), abs(pin - ground)
    path = [pin, pin]
    for angle in angles[1:]:
        moved = crank_end * cmath.exp(1j * angle)
        path.append(meet(moved, lengths[0], ground, lengths[1], 2 * path[-1] - path[-2]))
    return path[1:]
