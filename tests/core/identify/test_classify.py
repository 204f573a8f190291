import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from rotaxis_addon import elementary
from rotaxis_addon.core.identify.classify import identify_printed
from rotaxis_addon.core.identify.matrix_text import read_cells

U, W = math.sqrt(3), math.sqrt(35)
PAPER_ROTATION = np.array([
    [50 + 10 * U, -30 + 15 * U - W, -10 + 5 * U + 3 * W, 40 - 20 * U + 4 * W],
    [-30 + 15 * U + W, 18 + 26 * U, 6 - 3 * U + 5 * W, 88 - 44 * U + 4 * W],
    [-10 + 5 * U - 3 * W, 6 - 3 * U - 5 * W, 2 + 34 * U, -64 + 32 * U + 8 * W],
    [0, 0, 0, 70],
])  # fmt: skip
PAPER_IMPOSTOR = np.array([[-11, -32, 11, 60], [8, 20, -2, -24], [0, 0, 6, 0], [0, 0, 0, 6]])
MULTIPLES = [1, -1, 70, -3.7e-9, 1e200, 1e-200]
TWELVE = {
    "projection": ("central_projection", "parallel_projection", "direction"),
    "homology": ("space_homology", "elementary_scaling", "central_dilation"),
    "involution": ("involutory_homology", "reflection", "central_symmetry"),
    "elation": ("space_elation", "shearing", "translation"),
}


def close(actual, expected, tolerance=1e-12):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def screw(point, direction, angle, slide=0):
    direction = np.divide(direction, np.linalg.norm(direction))
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(direction * angle).as_matrix()
    matrix[:3, 3] = point - matrix[:3, :3] @ point + slide * direction
    return matrix


def proportional(one, other, tolerance):
    one, other = (each / np.linalg.norm(each) for each in (one, other))
    close(one * np.sign(np.sum(one * other)), other, tolerance)


def random_elementary(random, function, column, size=1):
    center = np.append(random.normal(size=3) * size, column != 1)
    plane = np.append(random.normal(size=3), random.normal() * size)
    if column == 2:
        plane = np.array([0.0, 0, 0, 1])
    if function == "elation":
        center[3] *= column == 0
        if column < 2:
            center[:3] -= plane[:3] * (center @ plane) / (plane[:3] @ plane[:3])
    more = [random.choice([-3, 0.4, 2.5])] if function in ("homology", "elation") else []
    return center, plane, getattr(elementary, function)(center, plane, *more)


@pytest.mark.parametrize("multiple", MULTIPLES)
def test_the_papers_examples(multiple):
    found = rx.identify(PAPER_ROTATION * multiple)
    assert found.kind == "rotation"
    close(found.angle, math.pi / 6)
    close(found.axis.direction, np.array([-5, 3, 1]) / W)
    close(np.cross(found.axis.point - (-4, 4, 0), found.axis.direction), 0)
    close(found.axis.point @ found.axis.direction, 0)
    impostor = rx.identify(PAPER_IMPOSTOR * multiple)
    assert impostor.kind == "other"
    assert "does not keep distances" in impostor.reason
    close(impostor.matrix(), PAPER_IMPOSTOR / 6)


def test_reported_cases():
    tiny = rx.identify(Rotation.from_euler("xz", [1e-4, 1e-5]).as_matrix())
    close(tiny.angle, 1.00498756e-4)
    close(tiny.axis.direction, (0.99503719, 4.9752e-6, 0.09950372), 1e-8)
    half = rx.identify([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    assert half.angle == math.pi
    close(half.axis.direction, (0.5**0.5, 0.5**0.5, 0))
    mirror = rx.identify([[0.15514354, -0.98789194, 0], [-0.98789194, -0.15514354, 0], [0, 0, 1]])
    assert (mirror.kind, mirror.orthographic) == ("reflection", True)
    found = rx.identify([[0, -1, 0, 3], [1, 0, 0, 1], [0, 0, 1, 5], [0, 0, 0, 1]])
    assert found.kind == "screw"
    close([found.angle, found.slide, *found.axis.point], [math.pi / 2, 5, 1, 2, 0], 0)
    assert str(found).endswith(
        "90° about the axis through (1, 2, 0) along (0, 0, 1), and slides 5 along it"
    )


@pytest.mark.parametrize("angle", [1e-9, 1e-6, 1e-3, 1, math.pi - 1e-9, math.pi])
@pytest.mark.parametrize("size", [0, 1e-4, 1, 1e6])
def test_rotations_hold_twelve_digits(angle, size):
    random = np.random.default_rng(1)
    for direction in (*np.eye(3), *random.normal(size=(15, 3))):
        axis = rx.Axis(random.normal(size=3) * size, direction)
        nearest = axis.point - axis.direction * (axis.point @ axis.direction)
        for matrix in (screw(axis.point, direction, angle), rx.rotation_matrix(axis, angle)):
            found = rx.identify(matrix * random.choice(MULTIPLES))
            assert found.kind == "rotation"
            close(found.angle / angle, 1)
            sign = np.sign(found.axis.direction @ direction) if angle == math.pi else 1
            close(found.axis.direction * sign, axis.direction)
        close(found.axis.point, nearest, 1e-12 * size)


@pytest.mark.parametrize("rounded", [np.float32, *(lambda m, d=d: m.round(d) for d in (4, 6, 8))])
@pytest.mark.parametrize("size", [0, 0.01, 1, 1000])
def test_rounded_rotations_are_rotations_and_screws_are_screws(rounded, size):
    random = np.random.default_rng(2)
    turns = [((1, 1, 1), math.tau / 3), ((1, 1, 0), math.pi), ((0, 0, 1), math.pi / 2)] * 4
    turns += [(random.normal(size=3), a) for a in [*np.geomspace(5e-4, 3, 50), *[math.pi] * 5]]
    for direction, angle in turns:
        point = random.normal(size=3) * size
        matrix = screw(point, direction, angle)
        found = rx.identify(rounded(matrix))
        assert found.kind == "rotation"
        assert found.residual < 3e-4
        close(found.matrix(), matrix, 4e-4 * max(1, abs(matrix).max()))
        sliding = screw(point, direction, angle, 0.01 * max(size, 1))
        assert angle < 0.01 or rx.identify(rounded(sliding)).kind == "screw"


def test_screws_round_trip():
    random = np.random.default_rng(3)
    for slide in (1e-9, -1e-4, 1, -1e5):
        for angle in (1e-6, 0.5, 3):
            matrix = screw(random.normal(size=3), random.normal(size=3), angle, slide)
            found = rx.identify(matrix)
            assert found.kind == "screw"
            close(found.slide / slide, 1, 1e-6)
            close(found.matrix(), matrix, 1e-12 * max(1, abs(slide)))


@pytest.mark.parametrize("function", TWELVE)
@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize("size", [1e-3, 1, 1e4])
def test_the_twelve_round_trip(function, column, size):
    random = np.random.default_rng(4)
    for _ in range(12):
        center, plane, matrix = random_elementary(random, function, column, size)
        found = rx.identify(matrix * random.choice(MULTIPLES))
        assert found.kind == TWELVE[function][column]
        proportional(found.center, center, 1e-7)
        proportional(found.plane, plane, 1e-7)
        proportional(found.matrix(), matrix, 1e-11)
        more = [found.amount or found.ratio] if function in ("homology", "elation") else []
        proportional(getattr(elementary, function)(found.center, found.plane, *more), matrix, 1e-9)
        assert found.kind.split("_")[-1] in str(found)
        if size == 1:
            assert rx.identify(np.float32(matrix)).kind == found.kind


@pytest.mark.parametrize("ratio", [0, -1, 2.5])
@pytest.mark.parametrize("decimals", [4, 16])
def test_orthographic_or_oblique(ratio, decimals):
    random = np.random.default_rng(5)
    for plane in random.normal(size=(20, 4)):
        for lean in (0, 0.2):
            center = np.append(plane[:3] + lean * np.cross(plane[:3], (1, 2, 3)), 0)
            found = rx.identify(elementary.homology(center, plane, ratio).round(decimals))
            assert found.orthographic == (lean == 0)
            assert ("oblique" in str(found)) == (lean > 0)
            close(found.ratio, ratio, 0 if ratio < 1 else 1e-3)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (screw((1, 2, 3), (1, 1, 0), 1) @ np.diag([0.5, 0.5, 0.5, 1]), "scales by 0.5 as it turns"),
        (np.diag([1, 2, 3]), "does not keep distances"),
        (np.diag([1e6, 1.5, 1]), "does not keep distances"),
        (np.diag([1e-6, 2e-6, 3e-6]), "does not keep distances"),
        (np.diag([1, 0, 0]), "flattens"),
        (np.zeros((3, 3)), "flattens"),
        (screw((0, 0, 0), (0, 0, 1), 1) @ np.diag([1, 1, -1, 1]), "mirrors as it turns"),
        ([[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, -1, 0]], "mirrors and slides"),
        ([[2, 0, 0, 0], [0, 3, 0, 0], [0, 0, -1, -2], [0, 0, -1, 0]], "perspective"),
        (PAPER_ROTATION.T, "transposed (row-vector convention), as a rotation of 30°"),
    ],
)
def test_other_gives_a_reason(matrix, words):
    found = rx.identify(matrix)
    assert found.kind == "other"
    assert words in found.reason
    assert words in str(found)


def test_a_row_vector_translation_is_an_elation_with_a_hint():
    found = rx.identify(screw((0, 0, 0), (0, 3, 4), 0, 5).T)
    assert (found.kind, found.transposed.kind) == ("space_elation", "translation")
    assert "transposed (row-vector convention), as a translation by (0, 3, 4)" in str(found)


def test_tolerance():
    tiny = screw((0, 0, 0), (0, 0, 1), 1e-9)
    assert (rx.identify(tiny).kind, rx.identify(tiny, 1e-6).kind) == ("rotation", "identity")
    rough = screw((1, 2, 3), (3, 1, 2), 1).round(2)
    assert (rx.identify(rough).kind, rx.identify(rough, 0.02).kind) == ("other", "rotation")
    assert 1e-4 < rx.identify(rough, 0.02).residual < 0.02
    assert rx.identify(np.float32(screw((1, 2, 3), (3, 1, 2), 1)), 1e-12).kind == "other"
    assert rx.identify(PAPER_ROTATION @ np.linalg.inv(PAPER_ROTATION)).kind == "identity"


@pytest.mark.filterwarnings("error")
def test_any_finite_matrix_gets_an_answer():
    random = np.random.default_rng(6)
    for _ in range(400):
        matrix = random.choice([0, 0, 0, 1, -1, 1e-300, 1e300, 1e-20, 0.5], size=(4, 4))
        assert str(rx.identify(matrix))
        assert not matrix[:3, :3].any() or str(rx.identify_2d(matrix[:3, :3]))


@pytest.mark.parametrize("bad", [np.zeros((4, 4)), np.full((4, 4), np.nan), np.eye(5), "eye", None])
def test_bad_matrices(bad):
    with pytest.raises(rx.RotaxisError):
        rx.identify(bad)


@pytest.mark.parametrize("angle", [1e-9, -0.5, 2, math.pi])
def test_two_dimensions(angle):
    matrix = rx.rotation_matrix_2d((3, -2), angle)
    close(matrix @ (4, -2, 1), (3 + math.cos(angle), -2 + math.sin(angle), 1))
    found = rx.identify_2d(matrix * -7)
    assert found.kind == "rotation"
    close([*found.center, found.angle / angle], [3, -2, 1])
    close(found.matrix(), matrix)


def test_other_kinds_in_two_dimensions():
    kinds = {
        "identity": np.eye(3),
        "translation": [[1, 0, 2], [0, 1, 3], [0, 0, 1]],
        "reflection": [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
        "shearing": [[1, 2, 0], [0, 1, 0], [0, 0, 1]],
        "central_dilation": np.diag([2, 2, 1]),
        "other": np.diag([2, 3, 1]),
    }
    for kind, matrix in kinds.items():
        assert rx.identify_2d(matrix).kind == kind
        proportional(rx.identify_2d(matrix).matrix(), np.array(matrix), 1e-12)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("size", [1e-4, 1, 1e3])
def test_motion_between_poses(precision, size):
    random = np.random.default_rng(7)
    for point, direction, place, attitude in random.normal(size=(15, 4, 3)):
        before = screw(place * size, attitude, 2) @ np.diag([2 * size, -size, 0.3 * size, 1])
        for kind, angle, slide in (("identity", 0, 0), ("rotation", 1, 0), ("screw", 1, size / 99)):
            after = screw(point * size, direction, angle, slide) @ before
            found = rx.motion_between(precision(before), precision(after))
            assert found.kind == kind
            close([found.angle or 0, ((found.slide or 0) - slide) / size], [angle, 0], 1e-5)
    with pytest.raises(rx.RotaxisError, match="no inverse"):
        rx.motion_between(np.diag([1, 0, 1, 1]), np.eye(4))


@pytest.mark.parametrize("decimals", [3, 4, 5, 7])
def test_rounded_poses_are_rigid_and_rounded_mirrors_are_reflections(decimals):
    random = np.random.default_rng(decimals)
    for point, direction, (angle, slide, offset) in random.normal(size=(40, 3, 3)):
        pose = screw(point, direction, angle, 0.5 + abs(slide))
        assert rx.identify(pose.round(decimals)).kind == "screw"
        assert rx.identify(screw(point, direction, angle).round(decimals)).kind == "rotation"
        mirror = elementary.involution((*direction, 0), (*direction, offset))
        found = rx.identify(mirror.round(decimals))
        assert (found.kind, found.orthographic) == ("reflection", True)
        # Seven decimals are as fine as float32, whose rounding is allowed for too.
        close(found.matrix(), mirror.round(decimals), max(10.0**-decimals, 1e-6))


def test_a_matrix_means_what_its_digits_allow():
    ros = rx.identify([[0.988, 0.157, 0, 0.963], [-0.157, 0.988, 0, 0.172], [0, 0, 1, 0]])
    close(math.degrees(ros.angle) * ros.axis.direction, (0, 0, -9.03), 0.01)
    slight = screw((0, 0, 0), (0, 0, 1), math.radians(0.0085)) @ np.diag([1.00003] * 3 + [1])
    slight[:3, 3] = -0.01, 0.05, -0.4
    assert rx.identify(slight.round(12)).reason == "scales by 1.00003 as it turns"
    for kind, matrix in (
        ("rotation", ros.matrix().round(3)),
        ("screw", [[0.988, 0.157, 0, 0.963], [-0.157, 0.988, 0, 0.172], [0, 0, 1, 0.01]]),
        ("reflection", (np.eye(3) - 2 / 3).round(4)),
        ("central_projection", np.float32(elementary.projection((4, 1, 2, 1), (1, 2, 2, -3)))),
        ("elementary_scaling", np.diag([1, 1, 1.001, 1])),
        ("central_dilation", np.diag([1.001, 1.001, 1.001, 1])),
        ("other", np.diag([1.001, 1, 0.999, 1])),
        ("shearing", [[1, 0.001, 0], [0, 1, 0], [0, 0, 1]]),
        ("translation", [[1, 0, 0, 0.001], [0, 1, 0, 0], [0, 0, 1, 0]]),
    ):
        assert rx.identify(matrix).kind == kind


@pytest.mark.parametrize("form", ["{:.3f}", "{:g}", "{:.4e}", "{:.6f}"])
def test_printed_digits_count_with_their_zeros(form):
    random = np.random.default_rng(8)
    for point, direction in random.normal(size=(15, 2, 3)):
        rows = screw(point * 100, direction, 1)
        text = "\n".join(" ".join(map(form.format, row)) for row in rows)
        assert identify_printed(read_cells(text)).kind == "rotation"
    for digits, kind in (("0.707", "rotation"), ("0.707000", "other")):
        text = "x -x 0\nx x 0\n0 0 1".replace("x", digits)
        assert identify_printed(read_cells(text)).kind == kind


def test_motion_between_rounded_poses():
    before = screw((1, 2, 3), (3, 1, 2), 1, 2)
    after = screw((0, 1, 0), (1, 1, 0), 0.5) @ before
    assert rx.motion_between(before.round(4), after.round(4)).kind == "rotation"
