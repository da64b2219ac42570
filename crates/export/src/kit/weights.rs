//! The ground materials' weights as splat maps and control maps, in the form that each engine wants.

use super::library::Kit;
use crate::{
    grass::{GrassTexel, grass_on},
    heightmap::write_exr,
    holes::hole_mask,
    lattice::Lattice,
    names::{material_names, splat_names},
    output_file::OutputFile,
    pictures::write_pictures,
    target::Target,
    terrain3d,
};
use glam::Vec3;
use png::ColorType;
use std::ops::Range;
use timberline_core::{
    Result,
    colour::{to_linear, to_srgb, to_unorm8},
    files::StagedFiles,
};
use timberline_terrain::{heightfield::Heightfield, strokes::MAX_MATERIALS};
use timberline_world::surface::materials::layers::Weights;

/// The alpha at which Terrain3D's colour map leaves the roughness unchanged.
const NEUTRAL_ROUGHNESS: u8 = 128;

/// Quantises the weights into bytes that sum to exactly 255.
fn splat_bytes(weights: &Weights) -> [u8; MAX_MATERIALS] {
    let mut bytes = [0; MAX_MATERIALS];
    let mut sum = 0.0;
    let mut given = 0;
    let total: f32 = weights.iter().sum();
    for (share, weight) in bytes.iter_mut().zip(weights) {
        sum += weight;
        *share = to_unorm8(sum / total).saturating_sub(given);
        given += *share;
    }
    bytes
}

impl Kit<'_> {
    pub(super) fn write_weights(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        let painter = || self.plan.landscape.painter();
        let materials = &self.plan.landscape.materials;
        let picture = |kind| move |name: String| (output.companion_path(&name, "png"), kind);
        let mut outputs: Vec<_> = splat_names(materials).into_iter().map(picture(ColorType::Rgba)).collect();
        // Unreal's import dialog takes a grey picture for each layer. With `--maps`, those are written anyway.
        let has_greys = self.target == Target::Unreal && !self.plan.options.maps;
        if has_greys {
            outputs.extend(material_names(materials).into_iter().map(picture(ColorType::Grayscale)));
        }
        if self.target == Target::Godot {
            outputs.push((output.companion_path("tint", "png"), ColorType::Rgba));
            let controls = |rows: Range<u64>| {
                let weights = painter().weights(&output.band(&output.lattice, rows.clone()));
                weights
                    .iter()
                    .zip(hole_mask(output, rows))
                    .map(|(weights, is_hole)| terrain3d::control(weights, is_hole))
                    .collect()
            };
            staged.write(&output.companion_path("control", "exr"), |file| {
                write_exr(output, (f32::MIN, f32::MAX), controls, file)
            })?;
        }
        outputs.extend(["grass_blades", "grass_colour"].map(String::from).map(picture(ColorType::Rgba)));
        let paint = |field: &Heightfield| {
            let (colours, weights) = painter().colours_and_weights(field);
            let splats: Vec<_> = weights.iter().map(splat_bytes).collect();
            let channels = |first: usize, count: usize| {
                splats.iter().flat_map(|bytes| &bytes[first..first + count]).copied().collect()
            };
            let mut bands: Vec<_> = (0..materials.all.len()).step_by(4).map(|first| channels(first, 4)).collect();
            bands.extend((0..materials.all.len()).filter(|_| has_greys).map(|material| channels(material, 1)));
            bands.extend((self.target == Target::Godot).then(|| self.tints(&colours, &weights)));
            let grass = grass_on(self.plan, field, colours.into_iter().map(Vec3::from).zip(&weights));
            bands.push(grass.iter().flat_map(GrassTexel::growth_bytes).collect());
            bands.push(grass.iter().flat_map(GrassTexel::colour_bytes).collect());
            bands
        };
        // Unity's splatmaps are a power of two, and their outermost texels lie on the terrain's edges.
        let side = output.lattice.quads[0].next_power_of_two();
        let lattice = if self.target == Target::Unity {
            Lattice { quads: [side - 1; 2], ..output.lattice }
        } else {
            output.lattice
        };
        write_pictures(output, &lattice, &outputs, paint, staged)
    }

    /// The RGBA bytes of Terrain3D's colour map, which multiplies the blended textures to give the ground's own colour.
    /// It can only darken them.
    fn tints(&self, colours: &[[f32; 3]], weights: &[Weights]) -> Vec<u8> {
        let landscape = &self.plan.landscape;
        let plain: Vec<_> = (0..landscape.materials.all.len())
            .map(|material| landscape.material_colour(material).map(to_linear))
            .collect();
        let tint = |(colour, weights): ([f32; 3], &Weights)| {
            let blended: Vec3 = plain.iter().zip(weights).map(|(colour, weight)| *colour * *weight).sum();
            let ratio = Vec3::from(colour).map(to_linear) / blended.max(Vec3::splat(1e-4));
            let [red, green, blue] = (ratio / ratio.max_element().max(1.0)).map(to_srgb).to_array().map(to_unorm8);
            [red, green, blue, NEUTRAL_ROUGHNESS]
        };
        colours.iter().copied().zip(weights).flat_map(tint).collect()
    }
}
