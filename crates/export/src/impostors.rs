//! Impostors for distant trees: two crossed cards each, with a picture of the tree on them.

use crate::{
    models::{ModelStyle, exported_models},
    plan::Plan,
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh},
};
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use std::io;
use timberline_core::{
    bitmap::{Bitmap, RGBA},
    colour::from_rgb8,
    portable::Portable,
};
use timberline_models::MAX_VARIANTS;
use timberline_models::tree::{
    impostor::{ELEVATIONS, HEADINGS, Impostor, VIEW_SIZE},
    mesh::{Billboards, Detail},
};
use timberline_world::{Instance, model_registry::RegisteredModel};

/// A sheet has a row for each variant, and a column for each elevation of the camera. One spare column makes it square.
const COLUMNS: usize = 4;

/// The number of mip levels of a model's textures that its impostor is rendered from.
const MIP_LEVELS: usize = 7;

/// The exponent on a crown's ambient occlusion in its picture. The program that lights the scene adds the rest.
const OCCLUSION_EXPONENT: f32 = 0.3;

/// The upward part that is added to a card's normal, since a crown faces partly up on average.
const NORMAL_LIFT: f32 = 0.8;

/// The size of one variant's cards, in metres at a scale of 1.
#[derive(Clone, Copy)]
pub struct CardShape {
    /// The height of the centre of the model's bounding sphere.
    pub middle: f32,
    pub radius: f32,
    pub crown_radius: f32,
}

/// The impostor pictures of all variants of one model, in one texture.
pub struct ImpostorSheet {
    pub shapes: [CardShape; MAX_VARIANTS],
    sheet: Bitmap,
    /// The linear factors at the two ends of the model's range of tints.
    tints: [Vec3; 2],
    /// The mean sRGB colour, at the middle tint.
    pub colour: Vec3,
    /// The area of the model's silhouette, in square metres.
    pub shade_area: f32,
}

impl ImpostorSheet {
    pub fn new(registered: &RegisteredModel, style: ModelStyle) -> Self {
        let levels = |picture: &Bitmap| MIP_LEVELS.min(picture.width.max(picture.height).ilog2() as usize + 1);
        let mips: Vec<_> = registered
            .source
            .textures()
            .into_iter()
            .map(|atlas| atlas.colour.clone().coverage_preserving_mips(levels(&atlas.colour)))
            .collect();
        let mips: Vec<_> = mips.iter().map(Vec::as_slice).collect();
        let tint = style.texture_tint(registered);
        let variants = registered.source.variant_count();
        let mut sheet = Bitmap::filled(COLUMNS * VIEW_SIZE, variants.max(COLUMNS) * VIEW_SIZE, [0; 4]);
        let mut first = None;
        let shapes = std::array::from_fn(|variant| {
            if let Some((shape, _, _)) = first.filter(|_| variant >= variants) {
                return shape;
            }
            let mesh = registered.source.meshes(variant, &[Detail::Medium], Billboards::CameraFacing).remove(0);
            let (middle, radius) = mesh.bounding_sphere();
            let shape = CardShape { middle, radius, crown_radius: mesh.crown_radius().min(radius) };
            let impostor = Impostor::new(&mesh, &mips, (middle, radius));
            sheet.paste(&lit_views(&impostor, tint), 0, variant * VIEW_SIZE);
            first.get_or_insert((shape, impostor.colour.mean_colour().unwrap_or_default(), impostor.colour.coverage()));
            shape
        });
        sheet.bleed();
        if style.raised_alpha {
            sheet.raise_alpha_for_mips();
        }
        let (colour, coverage) = first.map(|(_, colour, coverage)| (colour, coverage)).unwrap_or_default();
        Self {
            shapes,
            sheet,
            tints: style.tint_range(registered),
            colour: from_rgb8(colour) * ModelStyle::default().texture_tint(registered),
            shade_area: coverage * (2.0 * shapes[0].radius).powi(2),
        }
    }

    /// The sheet's numbers of columns and rows.
    pub fn cells(&self) -> Vec2 {
        Vec2::new(COLUMNS as f32, (self.sheet.height / VIEW_SIZE) as f32)
    }

    pub fn material(&self, name: &str) -> io::Result<BakedMaterial> {
        let colour = EncodedImage::png(self.sheet.encode_png(RGBA)?);
        let mask = Some(EncodedImage::png(self.sheet.encode_png(&[3, 3])?));
        Ok(BakedMaterial { name: format!("{name}_far"), colour, normal: None, roughness: None, mask, repeats: false })
    }

    /// Adds the two cards of `instance` to `mesh`. One faces the camera, which lies in the direction `toward`. The
    /// other is seen edge on from there.
    pub fn add_cards(&self, mesh: &mut StaticMesh, instance: &Instance, toward: Vec3) {
        let CardShape { middle, radius, crown_radius } = self.shapes[instance.variant];
        let centre = Vec3::new(instance.x as f32, instance.y + middle * instance.scale, instance.z as f32);
        let level = toward.with_y(0.0).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(level);
        let seen_from = toward.y.clamp(-1.0, 1.0).portable_asin().to_degrees();
        let off = |view: &usize| (ELEVATIONS[*view] - seen_from).abs();
        let nearest = (0..ELEVATIONS.len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0);
        // Half of the pictures are mirrored, so that fewer trees look alike.
        let mirror = if instance.rotation < 180.0 { 1.0 } else { -1.0 };
        for (view, facing, right) in [(nearest, level, right), (0, right, -level)] {
            let (rise, run) = ELEVATIONS[view].to_radians().portable_sin_cos();
            let up = Vec3::Y * run - facing * rise;
            let first = mesh.positions.len() as u32;
            for corner in [Vec2::new(-1.0, -1.0), Vec2::new(1.0, -1.0), Vec2::ONE, Vec2::new(-1.0, 1.0)] {
                mesh.positions
                    .push(centre + (right * corner.x * crown_radius + up * corner.y * radius) * instance.scale);
                mesh.normals.push((facing + Vec3::Y * NORMAL_LIFT).normalize());
                let in_cell = Vec2::new(mirror * corner.x * crown_radius / radius, -corner.y) * 0.5 + 0.5;
                mesh.uvs.push((Vec2::new(view as f32, instance.variant as f32) + in_cell) / self.cells());
                mesh.tints.push(self.tints[0].lerp(self.tints[1], instance.tint));
            }
            mesh.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        }
    }
}

/// A sheet for each registered model except the props, which are meshes at any distance.
pub fn build_impostors(plan: &Plan, style: ModelStyle) -> Vec<ImpostorSheet> {
    let exported = &exported_models(plan)[..plan.landscape.model_registry.first_prop];
    exported.par_iter().map(|(registered, _)| ImpostorSheet::new(registered, style)).collect()
}

/// A row of a sheet: the view from the first heading at each elevation, with its shade and the leaves' `tint` baked in.
fn lit_views(impostor: &Impostor, tint: Vec3) -> Bitmap {
    Bitmap::from_fn(ELEVATIONS.len() * VIEW_SIZE, VIEW_SIZE, |x, y| {
        let from = x / VIEW_SIZE * HEADINGS * VIEW_SIZE + x % VIEW_SIZE;
        let [red, green, blue, alpha] = impostor.colour.at(from, y);
        let [_, _, shade, leaf] = impostor.lighting.at(from, y);
        let tint = if leaf > 0 { tint } else { Vec3::ONE };
        let factor = tint * (f32::from(shade) / 255.0).portable_powf(OCCLUSION_EXPONENT / 2.2);
        let [red, green, blue] =
            (Vec3::from([red, green, blue].map(f32::from)) * factor).to_array().map(|part| part as u8);
        [red, green, blue, alpha]
    })
}
