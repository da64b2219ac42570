"""Finds and reads an export's kit: the folder of textures, models and settings beside the GLB."""

import json
from pathlib import Path
from typing import Any

import bpy

from .glb import Glb, KitError

# The versions of kit.json that this extension reads.
KIT_FORMATS = (1, 2, 3)

# A custom property that marks each data-block that an import created. Its value is the block's intended name.
IMPORTED = "timberline_made"


class Kit:
    """One export's GLB and manifest (kit.json), with helpers that create Blender data-blocks from them."""

    def __init__(self, path: Path) -> None:
        self.ground = Glb(path)
        folder = self.ground.json.get("extras", {}).get("timberline_kit")
        if folder is None:
            raise KitError(f"{path.name} has no kit. Export it with --scene or --for blender, or import it as glTF.")
        self.folder: Path = path.parent / folder
        self.timestamp = timestamp_of(self.file("kit.json"))
        try:
            self.manifest: dict[str, Any] = json.loads(self.file("kit.json").read_text(encoding="utf-8"))
        except ValueError as cause:
            raise KitError(f"{self.file('kit.json')} is damaged: {cause}") from cause
        if self.manifest.get("format") not in KIT_FORMATS:
            raise KitError(f"{path.name} is from another version of Timberline. Install that version's extension.")
        self._images: dict[str, Any] = {}

    def file(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file():
            raise KitError(f"{path} is missing. Keep the kit's folder and the sky beside the GLB, or export again.")
        return path

    def new(self, kind: Any, name: str, *arguments: Any) -> Any:
        """Creates a data-block in `kind`, such as bpy.data.meshes, and marks it as imported."""
        block = kind.new(name, *arguments)
        block[IMPORTED] = name
        return block

    def embedded_image(self, name: str, content: bytes, is_colour: bool) -> Any:
        """Creates an image from a file's bytes, packed into the .blend so that it needs no external file."""
        image = self.new(bpy.data.images, name, 1, 1)
        image.pack(data=content, data_len=len(content))
        image.source = "FILE"
        if name.endswith(".hdr"):
            image.colorspace_settings.name = "Linear Rec.709"
        else:
            image.colorspace_settings.name = "sRGB" if is_colour else "Non-Color"
            # Straight alpha cuts out the leaves in Solid shading too. In a data texture, alpha is just a channel.
            image.alpha_mode = "STRAIGHT" if is_colour else "CHANNEL_PACKED"
        return image

    def image(self, name: str, is_colour: bool = False) -> Any:
        """Loads an image file from the kit, or returns the image that was already loaded from it."""
        if name not in self._images:
            self._images[name] = self.embedded_image(Path(name).name, self.file(name).read_bytes(), is_colour)
        return self._images[name]


def timestamp_of(manifest: Path) -> str:
    """The manifest's modification time, which changes with each export. It is empty if the file is missing."""
    try:
        return str(manifest.stat().st_mtime_ns)
    except OSError:
        return ""
