"""Runs inside a real Blender window and acts as its user, through simulated events.

A scenario is a generator: each `yield` lets Blender handle the events so far and redraw.
"""

import os
import subprocess
import sys
import traceback
from pathlib import Path

import bpy
import gpu
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Matrix, Vector

KEYS = dict(zip("0123456789.,-/*", (
    "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE",
    "PERIOD", "COMMA", "MINUS", "SLASH", "NUMPAD_ASTERIX",
), strict=True))  # fmt: skip
SUB_PANELS = ("Axis", "Angle from Geometry", "Fold, Copy, Align", "More")
IN_MORE = ("Mirror, Flatten, Shear", "Matrix")
# The Joints panel's menus: a button near each, how far below that it is, and how far across.
MENUS = {
    "Animate": ("key_rig", 0, 0.45),
    "Couple": ("mount_hinge", 25, 0.3),
    "Joint": ("mount_hinge", 25, 0.7),
}
MODIFIER_KEYS = {"ctrl": "LEFT_CTRL", "shift": "LEFT_SHIFT", "oskey": "OSKEY"}
mouse = [400, 400]
held = set()
found_at = {}


def window():
    return bpy.context.window_manager.windows[0]


def area():
    views = [each for each in window().screen.areas if each.type == "VIEW_3D"]
    return max(views, key=lambda each: each.width)


def region(kind="WINDOW"):
    return next(each for each in area().regions if each.type == kind)


def in_viewport():
    return bpy.context.temp_override(window=window(), area=area(), region=region())


def settings():
    return bpy.context.scene.rotaxis


def send(kind, value, **more):
    window().event_simulate(kind, value, x=int(mouse[0]), y=int(mouse[1]), **more)


def settle(ticks=3):
    for _ in range(ticks):
        yield


def hold(modifiers):
    """Press the keys too. Blender's own events, such as a timer's, know only of those."""
    for name in held - set(modifiers):
        send(MODIFIER_KEYS[name], "RELEASE", **modifiers)
    for name in modifiers:
        send(MODIFIER_KEYS[name], "PRESS", **modifiers)
    held.clear()
    held.update(modifiers)


def move(x, y, **modifiers):
    hold(modifiers)
    mouse[:] = round(x), round(y)
    send("MOUSEMOVE", "NOTHING", **modifiers)
    yield from settle(2)


def press(key, **more):
    send(key, "PRESS", **more)
    yield
    more.pop("unicode", None)
    send(key, "RELEASE", **more)
    yield from settle(2)


def write(text):
    for letter in text:
        key = KEYS.get(letter, "SPACE" if letter == " " else letter.upper())
        send(key, "PRESS", unicode=letter)
        send(key, "RELEASE")
    yield from settle()


def click(x, y, **modifiers):
    yield from move(x + 1, y)
    yield from move(x, y)
    yield from press("LEFTMOUSE", **modifiers)


def drag(button, spots):
    yield from move(spots[0][0] + 1, spots[0][1])
    yield from move(*spots[0])
    send(button, "PRESS")
    for spot in spots[1:]:
        yield from move(*spot)
    send(button, "RELEASE")
    yield from settle()


def circle(point, start, end, radius=150, **modifiers):
    """Move the mouse round a point of the scene, between two bearings in degrees."""
    x, y = on_screen(point)
    if start == 0:
        yield from move(x, y)
    for bearing in np.radians(np.linspace(start, end, 2 + abs(end - start) // 60)):
        yield from move(x + radius * np.cos(bearing), y + radius * np.sin(bearing), **modifiers)


def start_picking():
    yield from search("pick and rotate")


def is_at_rest():
    handlers = [*bpy.app.handlers.undo_pre, *bpy.app.handlers.load_pre]
    return not (window().modal_operators or any("rotaxis" in h.__module__ for h in handlers))


def pixel_size(point):
    right = area().spaces.active.region_3d.view_rotation @ Vector((0.01, 0, 0))
    return 0.01 / (on_screen(point + right)[0] - on_screen(point)[0])


def count_color(picture, name):
    image = bpy.data.images.load(str(Path(picture).absolute()))
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    bpy.data.images.remove(image)
    color = getattr(bpy.context.preferences.themes[0].user_interface, name)
    return int((np.abs(pixels.reshape(-1, 4)[:, :3] - color).max(axis=1) < 0.15).sum())


def on_screen(point):
    x, y = location_3d_to_region_2d(region(), area().spaces.active.region_3d, Vector(point))
    return x + region().x, y + region().y


def hovered_label():
    """The name of the operator or property under the mouse, as Ctrl+C on its menu would give."""
    manager = bpy.context.window_manager
    manager.clipboard = ""
    for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
        if copy.poll():
            copy()
            return manager.clipboard
    return ""


def find(name, kind="UI", across=(0.25, 0.7), below=None):
    """Move the mouse down a region until it is over the button whose Python name holds `name`."""
    where = region(kind)

    def is_there():
        with bpy.context.temp_override(window=window(), area=area(), region=where):
            return name in hovered_label()

    rows = range(below or where.y + where.height - 8, where.y, -15)
    spots = [(round(where.x + where.width * share), y) for y in rows for share in across]
    if found_at.get(name) in spots:  # Searching is slow, and buttons seldom move.
        spots.insert(0, found_at[name])
    for number, spot in enumerate(spots):
        mouse[:] = spot
        send("MOUSEMOVE", "NOTHING")
        yield
        # The highlight can be a move behind, so a find is made sure of.
        for candidate in (spot, spots[number - 1]) if is_there() else ():
            yield from move(*candidate)
            if is_there():
                found_at[name] = candidate
                return
    raise AssertionError(f"no button for {name}")


def push(name, **where):
    yield from find(name, **where)
    yield from press("LEFTMOUSE")
    yield from settle()


def find_middle(name, **where):
    """Find a button, and put the mouse halfway up it."""
    yield from find(name, **where)
    x, top = mouse
    while name in hovered_in_sidebar():
        top = mouse[1]
        yield from move(x, top + 3)
    yield from move(x, top - 9)


def toggle_panel(label):
    """Open or close a sub-panel. Those above it must be closed, and the scene without joints."""
    if label in IN_MORE:
        yield from find_middle("key_turn")
    else:
        yield from find_middle("pick_hinge")
    place = (IN_MORE if label in IN_MORE else SUB_PANELS).index(label)
    yield from click(mouse[0], mouse[1] - 31 - 27 * place)
    yield from settle(8)


def open_menu(label):
    near, below, across = MENUS[label]
    yield from find_middle(near)
    yield from click(region("UI").x + region("UI").width * across, mouse[1] - below)
    yield from settle()


def choose(menu, entry):
    """Take an entry of one of the Joints panel's menus, by searching in it."""
    yield from open_menu(menu)
    yield from press("SPACE")
    yield from write(entry)
    yield from press("RET")
    yield from settle()


def hovered_in_sidebar():
    with bpy.context.temp_override(window=window(), area=area(), region=region("UI")):
        return hovered_label()


def header():
    """What the running pick tool says in the viewport's header."""
    from bl_ext.user_default.rotaxis.ui.running_picks import running

    return " | ".join(filter(None, running[0].header))


def round_about(point, start, end, degrees):
    """Move the mouse along with a point of the scene, as that turns about a line."""
    for angle in degrees:
        yield from move(*on_screen(turned([*point, 1], start, end, angle)[:3]))


def type_here(text):
    yield from press("LEFTMOUSE")
    yield from press("A", ctrl=True)
    yield from write(text)
    yield from press("RET")
    yield from settle()


def over_redo_panel(row, across=0.7):
    """Open the redo panel, and point at one of its rows, counting from the top."""
    panel = region("HUD")
    if panel.height < 40:
        yield from click(panel.x + 30, panel.y + 12)
        yield from settle(10)
    panel = region("HUD")
    yield from move(panel.x + panel.width * across, panel.y + panel.height - 42 - 25 * row)


def click_in_redo_panel(row, across):
    yield from over_redo_panel(row, across)
    yield from click(*mouse)
    yield from settle(6)


def type_in_redo_panel(text, row=0):
    yield from over_redo_panel(row)
    yield from type_here(text)


def search(text):
    yield from over_viewport()
    yield from press("F3")
    yield from write(text)
    yield from press("RET")
    yield from settle()


def over_viewport():
    yield from move(region().x + 120, region().y + region().height - 160)


def undo(**more):
    yield from over_viewport()
    yield from press("Z", ctrl=True, **more)
    yield from settle()


def look(at, distance, tilt=62, turn=55):
    view = area().spaces.active.region_3d
    view.view_location, view.view_distance = at, distance
    view.view_rotation = Euler(np.radians((tilt, 0, turn))).to_quaternion()
    yield from settle()


def screenshot(name, *options):
    yield from settle(4)
    subprocess.run(["import", "-window", "root", *options, name], check=True)


def select(*names):
    """The last becomes the active object, as with clicks."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj.name in names)
    bpy.context.view_layer.objects.active = bpy.data.objects[names[-1]]
    with in_viewport():
        bpy.ops.ed.undo_push(message="Select")


def world(name):
    return np.array(bpy.data.objects[name].matrix_world)


def turned(matrix, start, end, degrees):
    """By mathutils, as an outside reference."""
    turn = Matrix.Rotation(np.radians(degrees), 4, Vector(end) - Vector(start))
    return np.array(Matrix.Translation(start) @ turn @ Matrix.Translation(-Vector(start))) @ matrix


def close(actual, expected, tolerance=1e-4):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def corner(name, index):
    obj = bpy.data.objects[name]
    return obj.matrix_world @ obj.data.vertices[index].co


def open_sidebar():
    area().spaces.active.show_region_ui = True
    yield from settle(10)
    region("UI").active_panel_category = "Rotaxis"
    area().tag_redraw()
    yield from settle()


def load_hatch():
    """The demo's model, with the hatch shut and selected, and the Rotaxis tab open."""
    from bl_ext.user_default.rotaxis.cli.demo.model import add_model

    bpy.data.batch_remove(list(bpy.data.objects))
    add_model()
    yield from look((0.45, 0.6, 1.0), 7.5)
    yield from open_sidebar()
    with in_viewport():
        bpy.ops.ed.undo_push(message="Model")


def _start():
    preferences = bpy.context.preferences
    preferences.view.show_tooltips = False
    preferences.view.smooth_view = 0
    preferences.system.use_region_overlap = True
    # Anti-aliasing triples the time with no graphics card. Only the manual's pictures need it.
    if not os.environ.get("ROTAXIS_PICTURES"):
        preferences.system.viewport_aa = "OFF"
    yield from settle(5)
    yield from press("ESC")
    yield from over_viewport()
    yield from press("SPACE", ctrl=True)
    yield from settle(5)


def play(scenario, backend):
    def steps():
        yield from _start()
        assert gpu.platform.backend_type_get() == backend.upper()
        yield from scenario()

    def tick(running=steps()):  # noqa: B008
        try:
            next(running)
        except StopIteration:
            Path("passed").touch()
        except Exception:  # noqa: BLE001
            traceback.print_exc()
            subprocess.run(["import", "-window", "root", "failure.png"])
        else:
            return 0.01
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)

    bpy.app.timers.register(tick, first_interval=0.5, persistent=True)
