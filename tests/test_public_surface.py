"""What users' scripts may rely on. Add lines to public_surface.txt; never change or remove one."""

import argparse
import dataclasses
import inspect
import re
from pathlib import Path

import bpy

import rotaxis_addon as rx
from rotaxis_addon.cli.arguments import build_parser
from rotaxis_addon.scene.assemblies.finding import FoundAxis, FoundHinge, FoundJoint
from rotaxis_addon.scene.contact.free_swing import Swing


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def python_names(owner, names, prefix):
    for name in names:
        value = getattr(owner, name)
        if inspect.ismodule(value):
            yield from python_names(value, value.__all__, f"{prefix}{name}.")
        elif isinstance(value, property):
            yield f"{prefix}{name}"
            if value.fset:
                yield f"{prefix}{name} (settable)"
        elif value is rx.RotaxisError:
            yield f"{prefix}{name}({value.__base__.__name__})"
        else:
            yield f"{prefix}{name}{signature(value)}"
            if inspect.isclass(value):
                members = [each for each in dir(value) if not each.startswith("_")]
                yield from python_names(value, members, f"{prefix}{name}.")


def result_fields():
    results = {"identify": rx.identify(rx.elementary.involution((1, 0, 0, 0), (1, 0, 0, 0)))}
    results["rotate_objects"] = rx.rotate_objects([], rx.Axis((0, 0, 0), (0, 0, 1)), 0)
    results |= {"free_swing": Swing, "find_axes": FoundAxis, "find_hinges": FoundHinge}
    results["find_joints"] = FoundJoint
    for name, result in results.items():
        fields = [field.name for field in dataclasses.fields(result)]
        yield from (f"{name}().{field}" for field in fields if not field.startswith("_"))


def properties(rna, prefix):
    for item in rna.properties:
        if item.is_runtime and not (rna.base and item.identifier in rna.base.properties):
            default = item.default_array[:] if getattr(item, "is_array", False) else item.default
            yield f"{prefix}.{item.identifier}: {item.type} = {default!r}"
            for choice in getattr(item, "enum_items", ()):
                yield f"{prefix}.{item.identifier} may be {choice.identifier}"


def flags():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        for action in parser._actions:
            count = 1 if action.nargs is None else action.nargs
            spellings = " ".join(action.option_strings) or action.metavar
            for label in {spellings, *action.option_strings}:
                yield f"rotaxis {name} {label} takes {count}{' (required)' * action.required}"


def surface():
    yield from python_names(rx, [*rx.__all__, *rx._WITH_BLENDER], "")
    yield from result_fields()
    for name in dir(bpy.ops.rotaxis):
        yield f"bpy.ops.rotaxis.{name}"
        yield from properties(
            getattr(bpy.ops.rotaxis, name).get_rna_type(), f"bpy.ops.rotaxis.{name}"
        )
    yield from properties(bpy.context.scene.rotaxis.bl_rna, "scene.rotaxis")
    yield from flags()


def without_last_options(line):
    """A function may gain optional arguments at its end."""
    while (shorter := re.sub(r", \w+=[^=]*\)$", ")", line)) != line:
        yield (line := shorter)


def test_the_public_surface_is_as_pinned(addon):
    pinned = Path(__file__).with_name("public_surface.txt").read_text("utf-8").splitlines()
    now = set(surface())
    relaxed = {f"{line} (required)" for line in now}  # A flag may stop being required.
    relaxed |= {shorter for line in now for shorter in without_last_options(line)}
    assert set(pinned) - now - relaxed == set(), "These were released, and must stay"
    assert now - set(pinned) == set(), "Add these lines, if they are meant to be public"
