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
    filters::settings::Filter,
    heightfield::Heightfield,
    masks::channel::GeologyPart,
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

/// The maps of a world that has filters: the name of each, its channel, and the value that is white.
const GEOLOGY_MAPS: [(&str, GeologyPart, f32); 5] = [
    ("bare_rock", GeologyPart::Rock, 1.0),
    ("soil_cover", GeologyPart::Soil, 1.0),
    ("talus", GeologyPart::Talus, 1.0),
    ("snow_depth", GeologyPart::Snow, 10.0),
    ("ice", GeologyPart::Ice, 200.0),
];

fn geology_maps(output: &OutputFile) -> &'static [(&'static str, GeologyPart, f32)] {
    if output.plan.landscape.world.terrain.filters.iter().any(Filter::is_active) { &GEOLOGY_MAPS } else { &[] }
}

/// The bytes of each of [`MAPS`], then of the filters' channels, of each added material and of each mask, for one band
/// of rows.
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
    for (_, part, white) in geology_maps(output) {
        maps.push(field.geology.iter().map(|geology| to_unorm8(part.of(geology) / white)).collect());
    }
    maps.extend((MATERIAL_COUNT..landscape.materials.all.len()).map(weight_map));
    maps.extend(landscape.mask_values(field).into_iter().map(|values| values.into_iter().map(to_unorm8).collect()));
    maps
}

pub fn write_maps(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let kind = |index: usize| if index < 2 { ColorType::Rgb } else { ColorType::Grayscale };
    let masks = distinct_safe_names(output.plan.landscape.world.masks.iter().map(|mask| mask.name.as_str()));
    let added = material_names(&output.plan.landscape.materials).split_off(MATERIAL_COUNT);
    let names = MAPS
        .into_iter()
        .chain(geology_maps(output).iter().map(|map| map.0))
        .map(String::from)
        .chain(added)
        .chain(masks.iter().map(|name| format!("mask_{name}")));
    let outputs: Vec<_> =
        names.enumerate().map(|(index, map)| (output.companion_path(&map, "png"), kind(index))).collect();
    write_pictures(output, &output.lattice, &outputs, |field| map_bands(output, field), staged)
}
