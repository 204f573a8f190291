"""Turn model files as they are, with a module or a folder for each format. None imports Blender.

Each format has a `turn`, which changes positions, normals or transforms and passes all else
through, and a `bounds`, which measures the file.
"""
