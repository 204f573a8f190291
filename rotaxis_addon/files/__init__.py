"""Turn model files as they are, one module a format. Nothing here imports Blender.

Each format's `turn` changes positions, normals or transforms, and passes all else through.
"""
