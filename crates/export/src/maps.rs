//! The pictures of colour, normals, slope, material weights and more that `--maps` adds to an export.

use crate::{
    names::{distinct_safe_names, material_names},
    output_file::OutputFile,
    pictures::{colour_bytes, write_pictures},
    target::Target,
};
use png::ColorType;
use timberline_core::{Result, colour::to_unorm8, files::StagedFiles, portable::Portable};
use timberline_terrain::{
    drainage::runoff::{Runoff, gathered_flow},
    heightfield::Heightfield,
    strokes::MATERIAL_COUNT,
};

/// The maps' names. The first two are in colour, and the rest are grey. The six materials are in the order of their
/// weights.
pub const MAPS: [&str; 13] = [
    "colour", "normal", "slope", "moisture", "sand", "grass", "soil", "scree", "rock", "snow", "forest", "flow",
    "sediment",
];

/// Sediment this many metres deep is white in its map.
const WHITE_SEDIMENT: f32 = 20.0;

/// The bytes of each of [`MAPS`], then of each added material, and then of each mask, for one band of rows.
fn map_bands(output: &OutputFile, field: &Heightfield) -> Vec<Vec<u8>> {
    let landscape = &output.plan.landscape;
    // Green points to the top of the picture, as in OpenGL. Unreal wants the opposite.
    let green = if output.plan.options.target == Some(Target::Unreal) { 1.0 } else { -1.0 };
    let normals = (0..field.heights.len())
        .map(|index| field.normal(index))
        .flat_map(|[x, y, z]| [x, green * z, y].map(|part| to_unorm8(part * 0.5 + 0.5)));
    let weights = landscape.painter().weights(field);
    let mut maps = vec![colour_bytes(output, field), normals.collect()];
    maps.push(
        field.normals[1]
            .iter()
            .map(|up| to_unorm8(up.min(1.0).portable_acos() / std::f32::consts::FRAC_PI_2))
            .collect(),
    );
    maps.push(field.moisture.iter().copied().map(to_unorm8).collect());
    let weight_map = |material: usize| weights.iter().map(|shares| to_unorm8(shares[material])).collect();
    maps.extend((0..MATERIAL_COUNT).map(weight_map));
    maps.push(landscape.forest_placer.density(&landscape.terrain, field).into_iter().map(to_unorm8).collect());
    maps.push(
        (0..field.heights.len())
            .map(|index| to_unorm8(gathered_flow(field.ridges[index], field.runoff.get(index))))
            .collect(),
    );
    let sediment = |index| field.runoff.get(index).map_or(0.0, |runoff: &Runoff| runoff.sediment / WHITE_SEDIMENT);
    maps.push((0..field.heights.len()).map(|index| to_unorm8(sediment(index))).collect());
    maps.extend((MATERIAL_COUNT..landscape.materials.all.len()).map(weight_map));
    maps.extend(landscape.mask_values(field).into_iter().map(|values| values.into_iter().map(to_unorm8).collect()));
    maps
}

pub fn write_maps(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let kind = |index: usize| if index < 2 { ColorType::Rgb } else { ColorType::Grayscale };
    let masks = distinct_safe_names(output.plan.landscape.world.masks.iter().map(|mask| mask.name.as_str()));
    let added = material_names(&output.plan.landscape.materials).split_off(MATERIAL_COUNT);
    let names = MAPS.map(String::from).into_iter().chain(added).chain(masks.iter().map(|name| format!("mask_{name}")));
    let outputs: Vec<_> =
        names.enumerate().map(|(index, map)| (output.companion_path(&map, "png"), kind(index))).collect();
    write_pictures(output, &output.lattice, &outputs, |field| map_bands(output, field), staged)
}
