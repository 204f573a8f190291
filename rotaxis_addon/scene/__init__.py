"""Reads and changes Blender data. No operators and no drawing."""
