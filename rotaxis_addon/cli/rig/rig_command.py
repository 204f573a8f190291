"""`rotaxis rig`: find the joints of a model file, write the rig, and say what it has."""

import json
import sys
from argparse import Namespace
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import RotaxisError, collecting_warnings
from ...scene import current
from ...scene.assemblies.findings import findings_of
from ...scene.assemblies.review_marks import is_unsure
from ...scene.assemblies.rigging import rig_findings
from ...scene.assemblies.standing import lowest_of, solid_parts
from ...scene.exports.rig_export import export_rig
from ...scene.hierarchy import children_by_parent
from ...scene.joints.survey import members_on
from ...scene.records.joint_record import kind_of
from ...scene.rigs.joint_views import view_of
from ..output import describe, silenced
from ..rotate.blender_job import named
from ..rotate.exporting import save
from ..rotate.formats import BLEND, format_of
from ..rotate.importing import load


def run(options: Namespace) -> int:
    report: dict[str, Any] = {"input": str(options.file), "output": str(options.output)}
    report |= {"base": None, "joints": [], "open_loops": [], "error": None}
    with silenced(), collecting_warnings() as warnings:
        try:
            report |= _rig(options)
        except (RotaxisError, OSError, MemoryError) as error:
            report["error"] = describe(error)
    for warning in warnings:
        print(f"rotaxis: {options.file}: warning: {warning}", file=sys.stderr)
    if report["error"]:
        print(f"rotaxis: {options.file}: {report['error']}", file=sys.stderr)
    if options.json:
        print(json.dumps(report | {"warnings": warnings}))
    elif not report["error"]:
        _tell(report, options)
    return int(bool(report["error"]))


def _rig(options: Namespace) -> dict[str, Any]:
    load(options.file, options.allow_newer)
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    parts = solid_parts(list(current.view_layer().objects))
    if len(parts) < 2:
        raise RotaxisError(
            "It has no two parts. If one mesh holds them all, separate it first: in Blender's Edit "
            "Mode, Mesh > Separate > By Loose Parts"
        )
    is_named = options.base is not None
    base = named(bpy.data.objects, options.base, "object") if is_named else lowest_of(parts)
    rig = rig_findings(findings_of(parts, base))
    found = {
        "base": base.name,
        "joints": _described(rig.joints),
        "open_loops": [mark.name for mark in rig.open_loops],
    }
    if format_of(options.output) is BLEND:
        save(options.output)
    else:
        export_rig([base], options.output)
    return found


def _described(joints: list[Object]) -> list[dict[str, Any]]:
    children = children_by_parent()
    described = []
    for joint in joints:
        view = view_of(joint)
        axis = view.axis
        described.append({
            "name": joint.name,
            "kind": kind_of(joint),
            "parts": [part.name for part in members_on(joint, children) if part.type != "EMPTY"],
            "mount": view.mount and view.mount.name,
            "point": axis.point.tolist(),
            "direction": axis.direction.tolist(),
            "limits": view.limits,
            "sure": not is_unsure(joint),
            "follows": [leader.object.name for leader in view.leaders],
        })  # fmt: skip
    return described


def _tell(report: dict[str, Any], options: Namespace) -> None:
    why = "" if options.base is not None else ", the largest part that stands lowest (see --base)"
    print(f"{report['input']}: the base is {report['base']}{why}")
    for joint in report["joints"]:
        follows = f", follows {', '.join(joint['follows'])}" if joint["follows"] else ""
        print(
            f"  {joint['name']} on {joint['mount']}{follows}{'' if joint['sure'] else ', unsure'}"
        )
    print(f"wrote {report['output']}")
