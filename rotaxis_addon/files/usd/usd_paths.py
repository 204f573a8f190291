"""The paths by which a USD layer refers to other files."""

import os
import re
from pathlib import Path

from pxr import Sdf, UsdUtils

from ...core.errors import warn
from ..edit import Edit, file_beside, is_foreign

# A variable expression that is one string, such as `"./${NAME}.usd"`, split where its path starts.
_ONE_STRING = re.compile(r"""(`\s*["'])([^"']*["']\s*`)""")


def evaluated(reference: str, layer: Sdf.Layer, root: Sdf.Layer) -> str:
    """Work out a path that is a variable expression. Any other is returned as it is."""
    if not reference.startswith("`"):
        return reference
    variables = {**layer.expressionVariables, **root.expressionVariables}
    value = Sdf.VariableExpression(reference).Evaluate(variables).value
    return value if isinstance(value, str) else ""


def keep_files_in_reach(layer: Sdf.Layer, edit: Edit) -> None:
    """Point the layer's relative paths at the same files as before."""

    def respelled(reference: str) -> str:
        if reference.startswith("`"):
            return _expression_in_reach(reference, evaluated(reference, layer, layer), edit)
        if not _is_relative(reference, edit):
            return reference
        return _from_target(edit.source.parent / reference, edit)

    expressions = _expressions_in(layer)
    UsdUtils.ModifyAssetPaths(layer, respelled)
    if expressions and not _expressions_in(layer):  # OpenUSD 26.08 puts their values in.
        warn(
            f"Paths such as {expressions[0][:200]} are now plain ones, and no longer follow their "
            "variables: to keep that, write into the same folder"
        )


def _expressions_in(layer: Sdf.Layer) -> list[str]:
    return [path for path in layer.GetCompositionAssetDependencies() if path.startswith("`")]


def _expression_in_reach(expression: str, value: str, edit: Edit) -> str:
    if value and not _is_relative(value, edit):
        return expression
    string = _ONE_STRING.fullmatch(expression)
    folder = _from_target(edit.source.parent, edit)
    if string and not re.search(r"""["'`$\\]""", folder):
        return f"{string[1]}{folder}/{string[2].removeprefix('./')}"
    warn(f"The path {expression[:200]} could not be adjusted to the new folder: correct it there")
    return expression


def _is_relative(reference: str, edit: Edit) -> bool:
    """Tell a path from the layer's folder from a name for USD's search path, which stays."""
    if not reference or is_foreign(reference):
        return False
    if reference.startswith(".") or "<" in reference:  # Such as paint.<UDIM>.png.
        return True
    package = reference.partition("[")[0]  # Such as kit.usdz[chair.usd].
    return any(file_beside(edit.source, name) for name in (reference, package))


def _from_target(path: Path, edit: Edit) -> str:
    place = edit.from_target(Path(os.path.normpath(path)))
    if place.partition("/")[0] == ".." or is_foreign(place):
        return place
    return f"./{place}"
