//! The notes that tell the artist how to import an export into its program. `docs/engines.md` gives the sources.

use crate::{
    formats,
    plan::Plan,
    target::{CENTIMETRES, Target},
};
use timberline_core::files;

/// The metres from level 0 to level 65535 in Unreal, at a Z scale of 100.
const UNREAL_HEIGHT_SPAN: f32 = 512.0;

/// The height in metres that level 32768 of a heightmap stands for. Unreal puts a landscape's origin there.
pub fn unreal_zero((low, high): (f32, f32)) -> f64 {
    f64::from(low) + f64::from(high - low) * 32_768.0 / 65_535.0
}

/// The notes for a finished export. `range` is the lowest and the highest height that its files can hold.
pub fn import_instructions(plan: &Plan, range: (f32, f32)) -> Vec<String> {
    plan.target().map_or_else(|| format_instructions(plan), |target| target_instructions(plan, target, range))
}

fn format_instructions(plan: &Plan) -> Vec<String> {
    let holes = (plan.capabilities.heightmap && plan.has_caves()).then(|| hole_instructions(plan));
    formats::writer(plan.format).instructions(plan).into_iter().chain(holes).collect()
}

fn hole_instructions(plan: &Plan) -> String {
    let stem = plan.stem();
    format!(
        "Caves: cut the land away where {stem}_holes is white, and put {stem}_caves.{} at the export's origin.",
        plan.mesh_format.extension()
    )
}

fn target_instructions(plan: &Plan, target: Target, range: (f32, f32)) -> Vec<String> {
    let by_hand = match target {
        Target::Blender => blender_instructions(plan),
        Target::Unreal => unreal_instructions(plan, range),
        Target::Unity => unity_instructions(plan, range),
        Target::Godot if plan.options.scene => {
            format!("Godot 4: copy all the files into the project, and open {}.tscn.", plan.stem())
        }
        Target::Godot if plan.is_mesh_for_godot() => {
            "Godot 4: copy the file into the project, and drag it into a scene. It has colliders.".into()
        }
        Target::Godot => godot_instructions(plan, range),
    };
    let misfit_warning = plan.region_grid.filter(|grid| !grid.fits).map(|_| {
        "warning: this does not fit Terrain3D's 32 x 32 regions; use `options.origin` centre, a smaller region or a \
         resolution of 512, 1024 or 2048"
            .into()
    });
    let with_kit = plan.has_kit().then(|| kit_instructions(plan, target));
    let holes = (plan.capabilities.heightmap && plan.has_caves()).then(|| hole_instructions(plan));
    let level = plan.has_level().then(|| level_instructions(plan));
    [level, with_kit, Some(by_hand), holes, misfit_warning, unreal_name_warning(plan)].into_iter().flatten().collect()
}

fn level_instructions(plan: &Plan) -> String {
    /// A level of more chunks than this takes several gigabytes in Godot.
    const MANY_CHUNKS: u64 = 64;
    let (stem, (wide, deep)) = (plan.stem(), plan.options.chunks);
    let is_large = u64::from(wide) * u64::from(deep) > MANY_CHUNKS;
    let advice = if is_large { " It loads all chunks at once, so a game should load only the near ones." } else { "" };
    format!(
        "Godot 4.4 or later: copy all the files into the project, open {stem}_walk.tscn, and press F6 to walk. \
         {stem}.tscn is the level alone.{advice}"
    )
}

/// How to import the export with its kit. The text leads on to the instructions for importing it by hand.
fn kit_instructions(plan: &Plan, target: Target) -> String {
    let kit = files::name(&plan.kit_folder());
    match target {
        Target::Blender => "Import it with the extension that `timberline blender` writes, for the blended ground, \
                            the sky and the haze. Without that:"
            .into(),
        Target::Unreal => format!(
            "For the materials, trees and water, use Tools > Execute Python Script on {kit}/import_unreal.py. Then, \
             for the land:"
        ),
        Target::Unity => "Copy all the files into the project's Assets, and choose the kit under Tools > Timberline. \
                          Or, for the land alone:"
            .into(),
        Target::Godot => format!(
            "For Terrain3D instead, install that add-on (1.0 or later), copy all the files into the project, open \
             {kit}/import_godot.gd, and use File > Run. Or, for the land alone:"
        ),
    }
}

/// A warning if the tiles' name would mislead Unreal, which takes any u, v, x or y before a digit for a tile's number.
fn unreal_name_warning(plan: &Plan) -> Option<String> {
    let stem = plan.path.file_stem()?.to_string_lossy();
    let pair = stem.as_bytes().windows(2).find(|pair| b"uvxy".contains(&pair[0]) && pair[1].is_ascii_digit())?;
    let pair = String::from_utf8_lossy(pair);
    (plan.target() == Some(Target::Unreal) && plan.options.tiled).then(|| {
        format!("warning: Unreal takes the \"{pair}\" in this name for a tile's number; choose a name without it")
    })
}

fn blender_instructions(plan: &Plan) -> String {
    let importer = plan.capabilities.scene.as_ref().map_or("", |scene| scene.blender_importer);
    let then = if plan.options.scene {
        format!(
            "Give the World an Environment Texture of {}, and in Cycles raise Light Paths > Transparent to 64.",
            files::name(&plan.sky_path())
        )
    } else {
        "To see all of it, set View > Clip End to 10000 m.".into()
    };
    format!("Blender: File > Import > {importer}, with the default settings. {then}")
}

fn unreal_instructions(plan: &Plan, range: (f32, f32)) -> String {
    let tiles = if plan.options.tiled { <[u32; 2]>::from(plan.options.chunks) } else { [1, 1] };
    let [wide, deep] = [0, 1].map(|axis| plan.lattice.samples()[axis] * u64::from(tiles[axis]));
    format!(
        "Unreal: Landscape mode > Import from File. Resolution {wide} x {deep}; Scale X {0:.4}, Y {0:.4}, \
         Z {1:.4}; Location Z {2:.1}.",
        plan.lattice.spacing()[0] * CENTIMETRES,
        (range.1 - range.0) * 100.0 / UNREAL_HEIGHT_SPAN,
        unreal_zero(range) * CENTIMETRES
    )
}

fn unity_instructions(plan: &Plan, (low, high): (f32, f32)) -> String {
    let side = plan.lattice.samples()[0];
    let span = high - low;
    if plan.options.tiled {
        let (wide, deep) = plan.options.chunks;
        let size = plan.options.area().size();
        return format!(
            "Unity: Terrain Toolbox > Create New Terrain > Import Heightmap, Batch. Tiles X {wide}, Z {deep}; \
             Tile Height Resolution {}; Total Terrain Width {}, Length {}, Height {span:.3}; \
             Start Position Y {low:.3}; Flip Axis None.",
            side + 1,
            size.x,
            size.y
        );
    }
    format!(
        "Unity: Terrain Settings > Import Raw. Depth 16 bit; Resolution {side}; Byte Order Windows; \
         Flip Vertically off; Terrain Size X {0}, Y {span:.3}, Z {0}. \
         Then set the terrain's Position Y to {low:.3}.",
        plan.lattice.area().size().x
    )
}

fn godot_instructions(plan: &Plan, (low, high): (f32, f32)) -> String {
    let [wide, deep] = plan.lattice.samples();
    let raw_settings = if plan.capabilities.headerless {
        format!("; R16 Range {low:.3}, {high:.3}; R16 Size {wide}, {deep}")
    } else {
        String::new()
    };
    // Adding zero turns -0 into 0.
    let corner = plan.lattice.area().min - plan.origin + 0.0;
    /// The importer's field for the position takes no larger number, in metres.
    const LARGEST_TYPED: f64 = 8192.0;
    let advice = match corner.abs().max_element() > LARGEST_TYPED {
        true => " The importer clamps a position to ±8192, so use the kit's script, or export a smaller region.",
        false => "",
    };
    format!(
        "Godot: Terrain3D's importer. Height File Name this file; Import Scale 1; Height Offset 0; \
         Vertex Spacing {}{raw_settings}; Region Size {}; Import Position {}, {}.{advice}",
        plan.lattice.spacing()[0],
        plan.region_grid.map_or(0, |grid| grid.region_size),
        corner.x,
        corner.y
    )
}
