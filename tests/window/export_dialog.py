"""Export Rig's file dialog, which must open in the main window."""

from pathlib import Path

import driver as user


def browser():
    return next(each for each in user.window().screen.areas if each.type == "FILE_BROWSER")


def confirm_export(name, picture):
    """Type a file name into the dialog that is opening, and confirm."""
    yield from user.settle(10)
    yield from user.move(browser().x + 400, browser().y + 400)
    browser().spaces.active.params.directory = bytes(Path.cwd())
    yield from user.click(browser().x + 400, browser().y + 20)
    yield from user.press("A", ctrl=True)
    for letter in name:
        user.send("A", "PRESS", unicode=letter)
    yield from user.press("RET")
    yield from user.screenshot(picture)
    assert not Path(name).exists()
    assert browser().spaces.active.active_operator.format == name.split(".")[1].upper()
    yield from user.move(browser().x + 400, browser().y + 400)
    yield from user.press("RET")
    yield from user.settle(10)
