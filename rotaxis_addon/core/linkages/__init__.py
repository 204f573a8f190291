"""Closed formulas for flat linkages, written as expressions that Blender's drivers can run."""
