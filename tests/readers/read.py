"""Reads an exported file with the format's own library, and prints what it found as JSON.

The first argument is the file. Its extension is the name of the function that reads it.
"""

import json
import sys


def usdz(path):
    from pxr import Gf, Usd, UsdGeom, UsdValidation

    stage = Usd.Stage.Open(path)
    validators = UsdValidation.ValidationRegistry().GetOrLoadAllValidators()
    faults = [fault.GetErrorAsString() for fault in UsdValidation.ValidationContext(validators).Validate(stage)]
    ground = UsdGeom.Mesh(stage.GetPrimAtPath("/Timberline/terrain"))
    trees = UsdGeom.PointInstancer(stage.GetPrimAtPath("/Timberline/trees"))
    placed = trees.ComputeInstanceTransformsAtTime(0, 0) if trees else []
    camera = UsdGeom.Camera(stage.GetPrimAtPath("/Timberline/camera"))
    end = stage.GetEndTimeCode()
    return {
        "field_of_view": camera.GetCamera().GetFieldOfView(Gf.Camera.FOVVertical) if camera else None,
        "last_camera": list(camera.ComputeLocalToWorldTransform(end).ExtractTranslation()) if camera else None,
        "has_sun": stage.GetPrimAtPath("/Timberline/sun").IsValid(),
        "tints": [list(tint) for tint in trees.GetPrim().GetAttribute("primvars:tint").Get()] if trees else [],
        "validators": len(validators),
        "faults": faults,
        "points": [list(point) for point in ground.GetPointsAttr().Get()] if ground else [],
        "trees": [list(matrix.ExtractTranslation()) for matrix in placed],
    }


def stl(path):
    import trimesh

    mesh = trimesh.load_mesh(path)
    return {"solid": bool(mesh.is_volume), "euler": int(mesh.euler_number), "bounds": mesh.bounds.tolist()}


def schem(path):
    import mcschematic
    import nbtlib

    file = nbtlib.load(path)
    states = {}
    for place, number in mcschematic.MCSchematic(path).getStructure().getBlockStates().items():
        states.setdefault(number, []).append(place)
    palette = mcschematic.MCSchematic(path).getStructure().getInternalBlockPalette()
    return {
        "root": file.root_name,
        "types": {name: type(tag).__name__ for name, tag in file.items()},
        "version": int(file["Version"]),
        "is_palette_counted": file["PaletteMax"] == len(file["Palette"]),
        "offset": [int(part) for part in file["Offset"]],
        "states": {palette[number]: places for number, places in states.items() if palette[number] != "minecraft:air"},
    }


def exr(path):
    import OpenEXR

    channels = OpenEXR.File(path).channels()
    others = {name: channel.pixels.ravel().tolist() for name, channel in channels.items() if name != "RGB"}
    return {"rgb": channels["RGB"].pixels.reshape(-1, 3).tolist(), **others}


def png(path):
    import numpy
    from PIL import Image

    picture = Image.open(path)
    return {"mode": picture.mode, "size": picture.size, "levels": numpy.asarray(picture).ravel().tolist()}


def csv(path):
    import csv

    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


print(json.dumps(globals()[sys.argv[1].rsplit(".", 1)[1]](sys.argv[1])))
