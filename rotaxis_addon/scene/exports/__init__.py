"""Rigs in files: Export Rig, and what Blender's own glTF exporter needs while it runs."""
