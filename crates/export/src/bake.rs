//! Bakes the colour, normal and roughness textures of a region's ground mesh.

use crate::{
    output_file::OutputFile,
    pictures::{colour_bytes, stream_pictures},
    static_meshes::{BakedMaterial, EncodedImage, normal_texel},
};
use glam::Vec3;
use png::ColorType;
use std::io;
use timberline_core::colour::to_unorm8;
use timberline_terrain::heightfield::Heightfield;
use timberline_world::surface::materials::{layers::Weights, stack::MaterialStack};

/// Gives the roughness, from 0 to 1, of ground that is covered by `materials` in some weights.
pub fn roughness_by_weights(materials: &MaterialStack) -> impl Fn(&Weights) -> f32 + use<> {
    let smoothness: Vec<_> = materials.all.iter().map(|material| 1.0 - material.roughness()).collect();
    move |weights| 1.0 - weights.iter().zip(&smoothness).map(|(weight, smoothness)| weight * smoothness).sum::<f32>()
}

/// Bakes the ground's material as PNG files. Flat-shaded ground gets no normal map.
pub fn bake_ground(output: &OutputFile) -> io::Result<BakedMaterial> {
    let lattice = output.plan.texture_lattice(output.lattice);
    let is_smooth = !output.plan.landscape.world.surface.flat_shading;
    let roughness_of = roughness_by_weights(&output.plan.landscape.materials);
    let paint = |field: &Heightfield| {
        let painter = output.plan.landscape.painter();
        let colours = colour_bytes(output, field);
        let roughness = painter.weights(field).iter().map(|weights| to_unorm8(roughness_of(weights))).collect();
        let normals = is_smooth.then(|| {
            normal_texels(output, field).into_iter().flat_map(|texel| texel.to_array().map(to_unorm8)).collect()
        });
        [colours, roughness].into_iter().chain(normals).collect()
    };
    let mut files = [Vec::new(), Vec::new(), Vec::new()];
    let outputs = files.iter_mut().zip([ColorType::Rgb, ColorType::Grayscale, ColorType::Rgb]);
    stream_pictures(output, &lattice, outputs.take(2 + usize::from(is_smooth)), paint)?;
    let [colour, roughness, normal] = files.map(EncodedImage::png);
    Ok(BakedMaterial {
        name: "terrain".into(),
        colour,
        normal: is_smooth.then_some(normal),
        roughness: Some(roughness),
        mask: None,
        repeats: false,
    })
}

/// The normal map for a band of texels: it turns the mesh's interpolated normals into the land's true ones.
fn normal_texels(output: &OutputFile, texels: &Heightfield) -> Vec<Vec3> {
    let spacing = output.lattice.spacing()[0];
    // Texels that are no finer than the mesh have nothing to add to it.
    if spacing <= f64::from(texels.spacing) {
        return vec![normal_texel(Vec3::Y, Vec3::Y); texels.heights.len()];
    }
    let corner = output.lattice.area().min;
    let quad_of = |position: f64, axis: usize| {
        let position = (position - corner[axis]) / spacing;
        (position as usize, position.fract() as f32)
    };
    let columns: Vec<_> = texels.xs.iter().map(|&x| quad_of(x, 0)).collect();
    let rows: Vec<_> = texels.zs.iter().map(|&z| quad_of(z, 1)).collect();
    let first_row = rows[0].0;
    let mesh = output.band(&output.lattice, first_row as u64..rows[rows.len() - 1].0 as u64 + 2);
    let mut normals = Vec::with_capacity(texels.heights.len());
    for &(row, t) in &rows {
        for &(column, s) in &columns {
            let at = |east: usize, south: usize| {
                Vec3::from(mesh.normal((row - first_row + south) * mesh.xs.len() + column + east))
            };
            let base = at(0, 0).lerp(at(1, 0), s).lerp(at(0, 1).lerp(at(1, 1), s), t).normalize();
            normals.push(normal_texel(texels.normal(normals.len()).into(), base));
        }
    }
    normals
}
