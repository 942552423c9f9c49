"""Run by Blender: `export TO.fbx` makes a take, and `places FILE TO.json` follows its joints."""

import json
import math
import os
import sys

import bpy

# Its importers and exporters load NumPy only when they run.
sys.path[:0] = filter(None, os.environ.get("BLENDER_PYTHONPATH", "").split(os.pathsep))

# Each bone's parent, head and tail. No two run along the same axis.
BONES = {
    "Hips": (None, (0, 0, 1), (0, 0.05, 1.3)),
    "UpperArm": ("Hips", (0.2, 0, 1.5), (0.5, 0.1, 1.4)),
    "Forearm": ("UpperArm", (0.5, 0.1, 1.4), (0.7, -0.1, 1.3)),
    "Hand": ("Forearm", (0.7, -0.1, 1.3), (0.8, -0.1, 1.35)),
}


def export(target):
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.object
    bones = rig.data.edit_bones
    bones.remove(bones[0])
    for name, (parent, head, tail) in BONES.items():
        bone = bones.new(name)
        bone.head, bone.tail, bone.parent = head, tail, bones.get(parent or "")
    bpy.ops.object.mode_set(mode="POSE")
    for frame in range(1, 42, 10):
        for number, bone in enumerate(rig.pose.bones):
            bone.rotation_mode = "YZX"
            bone.rotation_euler = [2 * math.sin(frame / 9 + number + axis) for axis in range(3)]
            bone.keyframe_insert("rotation_euler", frame=frame)
        rig.pose.bones["Hips"].location = (frame / 50, 0, frame / 80)
        rig.pose.bones["Hips"].keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_end = 41
    bpy.ops.export_scene.fbx(filepath=target, add_leaf_bones=False)


def places(path, target):
    if path.endswith(".fbx"):
        bpy.ops.import_scene.fbx(filepath=path)
    else:
        # Blender 3.4's importer opens files in the mode "rU", which Python 3.11 has dropped.
        from io_anim_bvh import import_bvh

        import_bvh.open = lambda file, mode: open(file, mode.replace("U", ""))  # noqa: SIM115
        bpy.ops.import_anim.bvh(filepath=path)
    scene, found = bpy.context.scene, {}
    rig = next(each for each in scene.objects if each.type == "ARMATURE")
    first, last = map(round, rig.animation_data.action.frame_range)
    for frame in range(first, last + 1):
        scene.frame_set(frame)
        for bone in rig.pose.bones:
            found.setdefault(bone.name, []).append(list(rig.matrix_world @ bone.head))
    with open(target, "w") as file:
        json.dump(found, file)


bpy.ops.wm.read_factory_settings(use_empty=True)
task, *arguments = sys.argv[sys.argv.index("--") + 1 :]
{"export": export, "places": places}[task](*arguments)
