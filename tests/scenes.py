"""Making glTF, FBX and VMD files for tests."""

import base64
import json
import struct

import numpy as np

from tests.bodies import MIXAMO, PARENTS, bones


def gltf_parts(clips, names=MIXAMO, interpolation="LINEAR"):
    """The JSON and the buffer of a scene with an animation for each of `clips`, under a root in centimetres."""
    accessors, views, buffer, animations = [], [], bytearray(), []

    def accessor(values, kind):
        data = np.asarray(values, "<f4").tobytes()
        views.append({"buffer": 0, "byteOffset": len(buffer), "byteLength": len(data)})
        accessors.append({"bufferView": len(views) - 1, "componentType": 5126, "count": len(values), "type": kind})
        buffer.extend(data)
        return len(accessors) - 1

    for title, motion in clips.items():
        times = motion.times - motion.times[0]
        keys, samplers, channels = accessor(times, "SCALAR"), [], []
        for node, (offset, rotation) in enumerate(zip(*bones(motion), strict=True)):
            for path, values in (("translation", 100 * offset), ("rotation", rotation.as_quat())):
                if interpolation == "CUBICSPLINE":
                    slopes = np.gradient(values, times, axis=0) * (path == "translation")
                    values = np.stack([slopes, values, slopes], axis=1).reshape(-1, values.shape[1])
                output = accessor(values, f"VEC{values.shape[1]}")
                channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
                samplers.append({"input": keys, "output": output, "interpolation": interpolation})
        animations.append({"name": title, "channels": channels, "samplers": samplers})
    nodes = [
        {"name": name, "children": [child for child, parent in enumerate(PARENTS) if parent == node]}
        for node, name in enumerate(names)
    ]
    nodes.append({"name": "Armature", "children": [0], "matrix": np.diag([0.01, 0.01, 0.01, 1]).ravel().tolist()})
    scene = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [len(names)]}], "nodes": nodes}
    scene |= {"animations": animations, "accessors": accessors, "bufferViews": views}
    return scene | {"buffers": [{"byteLength": len(buffer)}]}, bytes(buffer)


def glb(scene, buffer):
    text = json.dumps(scene).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(buffer), b"BIN") + buffer
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def gltf(scene, buffer, uri=None):
    uri = uri or f"data:application/octet-stream;base64,{base64.b64encode(buffer).decode()}"
    return json.dumps(scene | {"buffers": [{"byteLength": len(buffer), "uri": uri}]})


def fbx(motion, properties=None, *, empty_take=False):
    """A text file in centimetres, with a key for each frame. `properties` are lines for bones, by their names."""
    ticks = np.round((motion.times - motion.times[0]) * 46186158000).astype(int)
    objects, links = [], ['C: "OO",2,1']

    def array(name, values):
        return f"\t\t{name}: *{len(values)} {{\n\t\t\ta: {','.join(map(str, values))}\n\t\t}}\n"

    def add(kind, number, title, body=""):
        objects.append(f"\t{kind}: {number}, {title} {{\n{body}\t}}\n")

    span = "".join(
        f'\t\t\tP: "Local{end}", "KTime", "Time", "",{ticks[n]}\n' for end, n in (("Start", 0), ("Stop", -1))
    )
    if empty_take:
        longer = span.replace(str(ticks[-1]), str(2 * ticks[-1]))
        add("AnimationStack", 3, '"AnimStack::Take 001", ""', f"\t\tProperties70:  {{\n{longer}\t\t}}\n")
    add("AnimationStack", 1, '"AnimStack::dance", ""', f"\t\tProperties70:  {{\n{span}\t\t}}\n")
    add("AnimationLayer", 2, '"AnimLayer::base", ""')
    for node, (offset, rotation) in enumerate(zip(*bones(motion), strict=True)):
        model = 100 * (node + 1)
        line = (properties or {}).get(MIXAMO[node])
        own = f"\t\tProperties70:  {{\n\t\t\t{line}\n\t\t}}\n" if line else ""
        add("Model", model, f'"Model::mixamorig:{MIXAMO[node]}", "LimbNode"', f"\t\tVersion: 232\n{own}")
        add("NodeAttribute", model + 1, '"NodeAttribute::", "LimbNode"', '\t\tTypeFlags: "Skeleton"\n')
        links += [f'C: "OO",{model},{100 * (PARENTS[node] + 1)}', f'C: "OO",{model + 1},{model}']
        angles = np.degrees(np.unwrap(rotation.as_euler("xyz"), axis=0))
        for curves, name, values in ((model + 10, "Translation", 100 * offset), (model + 20, "Rotation", angles)):
            add("AnimationCurveNode", curves, f'"AnimCurveNode::{name[0]}", ""')
            links += [f'C: "OO",{curves},2', f'C: "OP",{curves},{model}, "Lcl {name}"']
            for axis in range(3):
                keys = array("KeyTime", ticks) + array("KeyValueFloat", values[:, axis].round(5))
                keys += array("KeyAttrFlags", [4]) + array("KeyAttrDataFloat", [0] * 4)
                add(
                    "AnimationCurve",
                    curves + axis + 1,
                    '"AnimCurve::", ""',
                    keys + array("KeyAttrRefCount", [len(ticks)]),
                )
                links.append(f'C: "OP",{curves + axis + 1},{curves}, "d|{"XYZ"[axis]}"')
    head = "; FBX 7.4.0 project file\nFBXHeaderExtension:  {\n\tFBXVersion: 7400\n}\n"
    head += 'GlobalSettings:  {\n\tProperties70:  {\n\t\tP: "UnitScaleFactor", "double", "Number", "",1\n\t}\n}\n'
    connections = "".join(f"\t{link}\n" for link in links)
    return f"{head}Objects:  {{\n{''.join(objects)}}}\nConnections:  {{\n{connections}}}\n"


def vmd_key(bone, frame, place=(0, 0, 0), turn=(0, 0, 0, 1), curve=(20, 20, 107, 107)):
    """On MMD's own left-handed axes. `curve` is x1, y1, x2 and y2 of the way into this key."""
    row = bytes(np.repeat(curve, 4).tolist())
    name = (bone.encode("cp932") + b"\0").ljust(15, b"\xfd")
    return struct.pack("<15sI7f", name, frame, *place, *turn) + b"".join(row[n:] + bytes(n) for n in range(4))


def vmd(keys, ik_off=()):
    switches = b"".join(struct.pack("<20s?", bone.encode("cp932"), False) for bone in ik_off)
    head = struct.pack("<30s20sI", b"Vocaloid Motion Data 0002", b"model", len(keys))
    return head + b"".join(keys) + bytes(16) + struct.pack("<IIBI", 1, 0, 1, len(ik_off)) + switches
