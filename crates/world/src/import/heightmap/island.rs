//! Gives the land inside an imported coastline its hills and its sea cliffs. Both are ordinary layers, which the artist
//! can change, and neither reaches into the sea.

use crate::{World, references::unique_name};
use timberline_core::settings::{Limits, metres};
use timberline_terrain::{
    filters::gully_carver::Erosion,
    heightmap::settings::{Coding, Image},
    layers::settings::{Kind, Layer, Mask as LayerMask, MaskKind},
    masks::settings::{Mask, Rule, RuleKind},
};

pub const SUMMITS: Limits = metres(8.0, 4000.0).log();

/// The height of the hills unless the artist gives one, as a share of the picture's width.
const USUAL_SUMMIT: f64 = 0.1;

/// The heights of the picture's own smooth ground, the hills and the sea cliffs, as shares of the summit's.
const BASE_HEIGHT: f32 = 0.25;
const HILL_HEIGHT: f32 = 0.6;
const CLIFF_HEIGHT: f32 = 0.13;

/// The widths of the hills, the headlands and the gullies, as shares of the picture's.
const HILL_SIZE: f64 = 0.42;
const HEADLAND_SIZE: f64 = 0.3;
const GULLY_SIZE: f64 = 0.085;

/// A sea cliff rises while the smooth ground climbs this share of the summit's height.
const CLIFF_FADE: f32 = 0.007;

/// The depth of the sea and the height of the smooth ground, for a picture that is `width` metres wide.
pub fn base_range(width: f64, summit: Option<f32>) -> (f32, f32) {
    let summit = summit.unwrap_or((USUAL_SUMMIT * width).round().clamp(SUMMITS.min, SUMMITS.max) as f32);
    (-BASE_HEIGHT * summit, BASE_HEIGHT * summit)
}

/// About how high the hills rise, if `image` is a coastline.
pub fn summit(image: &Image) -> Option<f32> {
    (image.coding() == Coding::Coastline).then_some(image.high / BASE_HEIGHT)
}

/// Adds the hills, the cliffs and their gullies to a world whose last layer is the coastline `image`.
pub(super) fn add_interior(world: &mut World, image: &Image, summit: f32) {
    let size = |share: f64| (share * image.width).clamp(20.0, 50_000.0).round();
    let sea = world.sea.level;
    let inland = LayerMask { by: MaskKind::Height, above: sea, fade: image.high, ..LayerMask::default() };
    let hills = Layer {
        name: "Hills".into(),
        kind: Kind::Ridged,
        feature_size: size(HILL_SIZE),
        height: HILL_HEIGHT * summit,
        octaves: 4,
        roughness: 0.38,
        mask: inland,
        ..Layer::default()
    };

    let fade = CLIFF_FADE * summit;
    let on_land = Rule { from: sea + fade / 2.0, softness: fade, ..Rule::of(RuleKind::Height) };
    let patches = Rule { from: 0.6, softness: 0.3, scale: size(HEADLAND_SIZE) as f32, ..Rule::of(RuleKind::Noise) };
    let name = unique_name("headlands", world.masks.iter().map(|mask| mask.name.as_str()));
    world.masks.push(Mask { name: name.clone(), rules: vec![on_land, patches] });
    let cliffs = Layer {
        name: "Sea cliffs".into(),
        feature_size: size(GULLY_SIZE),
        height: 0.4 * CLIFF_HEIGHT * summit,
        offset: CLIFF_HEIGHT * summit,
        octaves: 4,
        seed: 1,
        mask: LayerMask { by: MaskKind::Mask, name, ..LayerMask::default() },
        ..Layer::default()
    };
    world.terrain.layers.extend([hills, cliffs]);
    let scale = size(GULLY_SIZE).min(4000.0) as f32;
    world.terrain.erosion =
        Erosion { strength: 0.55, scale, rounding: 0.25, valley_flatness: 0.0, ..Erosion::default() };
}
