"""Play a glTF file by its specification, with NumPy and SciPy. Results are in Blender's axes."""

import base64
import json
import struct

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

TYPES = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
Z_UP = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1.0]])


class Gltf:
    def __init__(self, path):
        content = path.read_bytes()
        if path.suffix.lower() == ".glb":
            (size,) = struct.unpack_from("<I", content, 12)
            self.json, self.buffer = json.loads(content[20 : 20 + size]), content[28 + size :]
        else:
            self.json = json.loads(content)
            self.buffer = base64.b64decode(self.json["buffers"][0]["uri"].partition(",")[2])
        self.nodes = self.json["nodes"]
        self.names = [each["name"] for each in self.json.get("animations", ())]

    def read(self, index):
        accessor = self.json["accessors"][index]
        start = self.json["bufferViews"][accessor["bufferView"]].get("byteOffset", 0)
        kind, count = TYPES[accessor["componentType"]], accessor["count"]
        flat = np.frombuffer(self.buffer, kind, count * WIDTHS[accessor["type"]], start)
        return flat.reshape(count, -1).astype(float if kind == "<f4" else int)

    def tracks(self, clip):
        animation = self.json["animations"][self.names.index(clip)]
        for channel in animation["channels"]:
            sampler = animation["samplers"][channel["sampler"]]
            times, values = self.read(sampler["input"])[:, 0], self.read(sampler["output"])
            if sampler.get("interpolation") == "CUBICSPLINE":
                values = values[1::3]
            yield channel["target"]["node"], channel["target"]["path"], times, values

    def span(self, clip):
        times = np.concatenate([times for _, _, times, _ in self.tracks(clip)])
        return times.min(), times.max()

    def worlds(self, clip, time):
        nodes = [dict(node) for node in self.nodes]
        for node, path, times, values in self.tracks(clip) if clip else ():
            if path == "rotation" and len(times) > 1:
                held = np.clip(time, times[0], times[-1])
                nodes[node][path] = Slerp(times, Rotation.from_quat(values))(held).as_quat()
            else:
                nodes[node][path] = [np.interp(time, times, column) for column in values.T]
        worlds = {}
        waiting = [(root, Z_UP) for root in self.json["scenes"][0]["nodes"]]
        for index, above in waiting:
            node, local = nodes[index], np.eye(4)
            turn = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix()
            local[:3, :3] = turn * node.get("scale", 1)
            local[:3, 3] = node.get("translation", 0)
            worlds[index] = above @ local
            waiting += [(child, worlds[index]) for child in node.get("children", ())]
        return worlds

    def primitives(self, clip, time):
        """Each primitive's node, its own description, and the matrix of each of its vertices."""
        worlds = self.worlds(clip, time)
        for index, node in enumerate(self.nodes):
            for each in self.json["meshes"][node["mesh"]]["primitives"] if "mesh" in node else ():
                matrices = worlds[index][None]
                if "skin" in node:
                    skin = self.json["skins"][node["skin"]]
                    binds = self.read(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
                    binds = binds.transpose(0, 2, 1)
                    bones = np.array([worlds[joint] for joint in skin["joints"]]) @ binds
                    joints = self.read(each["attributes"]["JOINTS_0"])
                    weights = self.read(each["attributes"]["WEIGHTS_0"])
                    matrices = np.sum(bones[joints] * weights[..., None, None], axis=1)
                yield node, each, matrices

    def points(self, clip, time):
        """The vertices of each node that has a mesh, by its name."""
        found = {}
        for node, each, matrices in self.primitives(clip, time):
            points = self.read(each["attributes"]["POSITION"])
            placed = (matrices[:, :3, :3] @ points[..., None])[..., 0] + matrices[:, :3, 3]
            found[node["name"]] = np.vstack([found.get(node["name"], placed[:0]), placed])
        return found
