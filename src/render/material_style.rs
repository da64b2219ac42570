//! What the shaders know about each of the ground's materials.

use super::tuning::TEXTURE_PERIOD;
use bytemuck::Zeroable;
use glam::{DVec3, Vec3};
use timberline_terrain::strokes::MAX_MATERIALS;
use timberline_world::surface::{
    materials::{
        settings::{Grass, GrassGrowth},
        stack::MaterialStack,
    },
    palette::Palette,
};

/// The `texture_layer` of a built-in material that has its usual detail.
const NO_TEXTURE: f32 = -1.0;

/// The `MaterialStyle` of `frame.wgsl`, field for field. Colours are sRGB, and a switch is 0 or 1.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct MaterialStyle {
    colour: Vec3,
    /// The material's layer in the array of chosen textures, or [`NO_TEXTURE`].
    texture_layer: f32,
    /// The camera's position in repeats of the texture, wrapped so that it is precise.
    eye_in_repeats: Vec3,
    repeats_per_metre: f32,
    grass_colour: Vec3,
    has_grass_colour: f32,
    grass_density: f32,
    /// The grass's height, as a multiple of the usual one.
    grass_scale: f32,
    /// Whether grass grows even where the ground is not green.
    grows_everywhere: f32,
    /// The mean of the texture's heights.
    mean_height: f32,
}

impl MaterialStyle {
    pub fn all(stack: &MaterialStack, palette: &Palette, eye: DVec3) -> [Self; MAX_MATERIALS] {
        let mut styles = [Self::zeroed(); MAX_MATERIALS];
        let mut texture_layers = (0_u8..).map(f32::from);
        for (index, (style, material)) in styles.iter_mut().zip(&stack.all).enumerate() {
            let texture = material.has_chosen_texture().then(|| material.texture());
            let tile_size = material.settings.tile_size;
            let grass = &material.settings.grass;
            *style = Self {
                colour: stack.colour_of(index, palette),
                texture_layer: texture.as_ref().and_then(|_| texture_layers.next()).unwrap_or(NO_TEXTURE),
                eye_in_repeats: (eye / f64::from(tile_size)).rem_euclid(DVec3::splat(TEXTURE_PERIOD.into())).as_vec3(),
                repeats_per_metre: 1.0 / tile_size,
                grass_colour: grass.colour.srgb(),
                has_grass_colour: grass.own_colour.into(),
                grass_density: if grass.grows == GrassGrowth::Nowhere { 0.0 } else { grass.density },
                grass_scale: grass.height / Grass::default().height,
                grows_everywhere: (grass.grows == GrassGrowth::Everywhere).into(),
                mean_height: texture.map_or(0.5, |texture| texture.mean_height()),
            };
        }
        styles
    }
}
