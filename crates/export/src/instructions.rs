//! What to do with an export in the program that it is for. `docs/engines.md` gives the sources.

use crate::{
    plan::Plan,
    target::{CENTIMETRES, Target},
};
use timberline_core::files;
use timberline_world::export_settings::Format;

/// The height that Unreal's level 32768 stands for, where its landscape's origin is.
pub fn unreal_zero((low, high): (f32, f32)) -> f64 {
    f64::from(low) + f64::from(high - low) * 32_768.0 / 65_535.0
}

impl Plan {
    /// For files whose heights run over `range`.
    pub(super) fn instructions(&self, range: (f32, f32)) -> Vec<String> {
        self.target().map_or_else(|| self.without_target(), |target| self.for_target(target, range))
    }

    fn without_target(&self) -> Vec<String> {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let note = match self.format {
            Format::Schem if self.options.tiled => {
                "WorldEdit: put the files in its schematics folder. For each, use //schem load, and then //paste -o."
                    .into()
            }
            Format::Schem => {
                format!(
                    "WorldEdit: put the file in its schematics folder, and use //schem load {stem}, and then //paste."
                )
            }
            format if format.is_heightmap() && self.has_caves() => self.for_holes(),
            _ => return Vec::new(),
        };
        vec![note]
    }

    fn for_holes(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        format!(
            "Caves: cut the land away where {stem}_holes is white, and put {stem}_caves.{} at the export's origin.",
            self.mesh_format().extension()
        )
    }

    fn for_target(&self, target: Target, range: (f32, f32)) -> Vec<String> {
        let by_hand = match target {
            Target::Blender => self.for_blender(),
            Target::Unreal => self.for_unreal(range),
            Target::Unity => self.for_unity(range),
            Target::Godot => self.for_godot(range),
        };
        let kit = files::name(&self.kit_folder());
        let by_script = match target {
            Target::Blender => "Import it with the extension that `timberline blender` writes, for the blended ground, the sky and the haze. Without that:".into(),
            Target::Unreal => format!("For the materials, trees and water, use Tools > Execute Python Script on {kit}/import_unreal.py. Then, for the land:"),
            Target::Unity => "Copy all the files into the project's Assets, and choose the kit under Tools > Timberline. Or, for the land alone:".into(),
            Target::Godot => format!("Copy all the files into the project, open {kit}/import_godot.gd, and use File > Run. Or, for the land alone:"),
        };
        let misfit = self.region_grid.filter(|grid| !grid.fits).map(|_| {
            "warning: this does not fit Terrain3D's 32 x 32 regions; use --origin centre, a smaller region or a resolution of 512, 1024 or 2048".into()
        });
        let by_script = self.has_kit().then_some(by_script);
        let holes = (self.format.is_heightmap() && self.has_caves()).then(|| self.for_holes());
        [by_script, Some(by_hand), holes, misfit, self.misread_name()].into_iter().flatten().collect()
    }

    /// Unreal takes any u, v, x or y before a digit for the number of a tile.
    fn misread_name(&self) -> Option<String> {
        let stem = self.path.file_stem()?.to_string_lossy();
        let pair = stem.as_bytes().windows(2).find(|pair| b"uvxy".contains(&pair[0]) && pair[1].is_ascii_digit())?;
        let pair = String::from_utf8_lossy(pair);
        (self.target() == Some(Target::Unreal) && self.options.tiled).then(|| {
            format!("warning: Unreal takes the \"{pair}\" in this name for a tile's number; choose a name without it")
        })
    }

    fn for_blender(&self) -> String {
        let importer = match self.format {
            Format::Obj => "Wavefront (.obj)",
            Format::Usdz => "Universal Scene Description",
            _ => "glTF 2.0",
        };
        let then = if self.options.scene {
            format!(
                "Give the World an Environment Texture of {}, and in Cycles raise Light Paths > Transparent to 64.",
                files::name(&self.sky_path())
            )
        } else {
            "To see all of it, set View > Clip End to 10000 m.".into()
        };
        format!("Blender: File > Import > {importer}, with the default settings. {then}")
    }

    fn for_unreal(&self, range: (f32, f32)) -> String {
        let tiles = if self.options.tiled { <[u32; 2]>::from(self.options.chunks) } else { [1, 1] };
        let [wide, deep] = [0, 1].map(|axis| self.lattice.samples()[axis] * u64::from(tiles[axis]));
        format!(
            "Unreal: Landscape mode > Import from File. Resolution {wide} x {deep}; Scale X {0:.4}, Y {0:.4}, Z {1:.4}; Location Z {2:.1}.",
            self.lattice.spacing()[0] * CENTIMETRES,
            (range.1 - range.0) * 100.0 / 512.0,
            unreal_zero(range) * CENTIMETRES
        )
    }

    fn for_unity(&self, (low, high): (f32, f32)) -> String {
        let side = self.lattice.samples()[0];
        let span = high - low;
        if self.options.tiled {
            let (wide, deep) = self.options.chunks;
            let size = self.options.area().size();
            return format!(
                "Unity: Terrain Toolbox > Create New Terrain > Import Heightmap, Batch. Tiles X {wide}, Z {deep}; Tile Height Resolution {}; \
                 Total Terrain Width {}, Length {}, Height {span:.3}; Start Position Y {low:.3}; Flip Axis None.",
                side + 1,
                size.x,
                size.y
            );
        }
        format!(
            "Unity: Terrain Settings > Import Raw. Depth 16 bit; Resolution {side}; Byte Order Windows; Flip Vertically off; \
             Terrain Size X {0}, Y {span:.3}, Z {0}. Then set the terrain's Position Y to {low:.3}.",
            self.lattice.area().size().x
        )
    }

    fn for_godot(&self, (low, high): (f32, f32)) -> String {
        let [wide, deep] = self.lattice.samples();
        let raw = if self.format == Format::R16 {
            format!("; R16 Range {low:.3}, {high:.3}; R16 Size {wide}, {deep}")
        } else {
            String::new()
        };
        let corner = self.lattice.area().min - self.origin;
        format!(
            "Godot: Terrain3D's importer. Height File Name this file; Import Scale 1; Height Offset 0; Vertex Spacing {}{raw}; \
             Region Size {}; Import Position {}, {}.",
            self.lattice.spacing()[0],
            self.region_grid.map_or(0, |grid| grid.region_size),
            corner.x + 0.0,
            corner.y + 0.0
        )
    }
}
