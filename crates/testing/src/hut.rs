//! A small OBJ model with a material file and a texture.

use std::{fs, path::Path};
use timberline_core::bitmap::{Bitmap, RGB};

/// An OBJ file with a textured quad (the wall) and a red triangle (the roof). The model is 400 units tall, and stands
/// far from its origin.
const HUT: &str =
    "mtllib hut.mtl\nv 1000 0 0\nv 1200 0 0\nv 1200 300 0\nv 1000 300 0\nv 1100 400 100\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl wall\nf 1/1 2/2 3/3 4/4\nusemtl roof\nf 4 3 5\n";
/// The hut's MTL file. It names the texture by a Windows path and in the wrong letter case, as real files often do.
const HUT_MATERIALS: &str = "newmtl wall\nKd 1 1 1\nmap_Kd C:\\art\\Wall Boards.PNG\nnewmtl roof\nKd 1 0 0\n";

/// Writes `hut.obj`, `hut.mtl` and `wall boards.png` into `folder`.
pub fn write_hut(folder: &Path) {
    fs::write(folder.join("hut.obj"), HUT).unwrap();
    fs::write(folder.join("hut.mtl"), HUT_MATERIALS).unwrap();
    fs::write(folder.join("wall boards.png"), Bitmap::filled(6, 3, [10, 200, 30, 255]).encode_png(RGB).unwrap())
        .unwrap();
}
