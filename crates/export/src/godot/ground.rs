//! The ground of one chunk of a level: its meshes with their levels of detail, its collision and its grass.

use super::{
    level::{CELLS_PER_SIDE, canopy_shades, wind},
    mesh::{Surface, array_mesh},
    node::Node,
    resource::{Resource, Value},
    shared::{GRASS_RANGE, GRASS_TUFTS, MATERIAL_NORMALS, MATERIAL_TONES},
};
use crate::{
    grass::{GrassTexel, TALLEST_GRASS, grass_on},
    ground_shader::{GroundShader, GroundTexel},
    holes::hole_mask,
    kit::library::Kit,
    output_file::OutputFile,
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use timberline_core::{
    bitmap::Bitmap,
    colour::{pack_rgba8, to_unorm8},
    math::min_max,
};
use timberline_terrain::{
    area::CHUNK_SIZE,
    heightfield::{Heightfield, height_in_quad},
};
use timberline_world::surface::tuning::WET_DARKENING;

/// The coarser levels of detail keep every so many samples.
const LOD_STRIDES: [usize; 4] = [2, 4, 8, 16];
/// A level's largest error counts as this share of itself, since the normal map keeps the shading.
const ERROR_SHARE: f32 = 0.4;

pub struct ChunkGround<'a> {
    chunk: &'a OutputFile<'a>,
    field: Heightfield,
    /// Whether a cave's mouth removes the quads around each sample.
    holes: Vec<bool>,
    /// The number of samples along a side.
    side: usize,
    /// The x and z of the north-west corner, from the export's origin.
    corner: Vec2,
}

impl<'a> ChunkGround<'a> {
    pub fn new(chunk: &'a OutputFile<'a>) -> Self {
        let side = chunk.lattice.samples()[0];
        Self {
            chunk,
            field: chunk.band(&chunk.lattice, 0..side),
            holes: hole_mask(chunk, 0..side),
            side: side as usize,
            corner: (chunk.lattice.area().min - chunk.plan.origin).as_vec2(),
        }
    }

    fn position(&self, sample: usize) -> Vec3 {
        let in_chunk = Vec2::new((sample % self.side) as f32, (sample / self.side) as f32) * self.field.spacing;
        (self.corner + in_chunk).extend(self.field.heights[sample]).xzy()
    }

    /// The maps that `ground_maps.gdshaderinc` describes.
    fn maps(&self, kit: &Kit) -> Resource {
        let (plan, field) = (self.chunk.plan, &self.field);
        let ground = GroundShader { plan, textures: &kit.textures }.broad(field);
        let grass = grass_on(plan, field, ground.iter().map(|texel| (texel.colour, &texel.weights)));
        let shades = canopy_shades(plan, field.points());
        let with_shade = |(texel, shade): (&GroundTexel, &f32)| pack_rgba8(0.5 + 0.5 * texel.normal, 1.0 - shade);
        let growth = |(grass, is_hole): (&GrassTexel, &bool)| if *is_hole { [0; 4] } else { grass.growth_bytes() };
        let mut layers: Vec<Vec<[u8; 4]>> = vec![
            ground.iter().map(|texel| pack_rgba8(texel.colour, 1.0)).collect(),
            ground.iter().zip(&shades).map(with_shade).collect(),
            grass.iter().zip(&self.holes).map(growth).collect(),
            grass.iter().map(GrassTexel::colour_bytes).collect(),
        ];
        for first in (0..kit.textures.len()).step_by(4) {
            let weights = |texel: &GroundTexel| std::array::from_fn(|at| to_unorm8(texel.weights[first + at]));
            layers.push(ground.iter().map(weights).collect());
        }
        Resource::texture_array(layers.into_iter().map(|texels| Bitmap { width: self.side, height: self.side, texels }))
    }

    /// A material that reads the chunk's maps from the file `maps`.
    fn material(&self, shader: &str, maps: &str) -> Resource {
        Resource::material(shader)
            .with_uniform("maps", Value::External("Texture2DArray", maps.into()))
            .with_uniform("corner", self.corner)
            .with_uniform("spacing", self.field.spacing)
    }

    /// Returns the nodes of the ground and of the grass. Their maps and the ground's material, which several nodes
    /// share, are added to `files` under names that start with `name`.
    pub fn nodes(&self, kit: &Kit, name: &str, files: &mut Vec<(String, Resource)>) -> [Node; 2] {
        let [maps, material] = ["maps", "ground"].map(|ending| format!("{name}_{ending}.res"));
        let world = &self.chunk.plan.landscape.world;
        let ground_material = (self.material("ground", &maps))
            .with_uniform("tones", Value::External("Texture2DArray", MATERIAL_TONES.into()))
            .with_uniform("normals", Value::External("Texture2DArray", MATERIAL_NORMALS.into()))
            .with_uniform("material_count", kit.textures.len())
            .with_uniform("sizes", Value::Floats(kit.textures.iter().map(|texture| texture.size).collect()))
            .with_uniform("wetness", world.sky.wetness)
            .with_uniform("wet_darkening", WET_DARKENING)
            .with_uniform("flat_shading", world.surface.flat_shading);
        let cell = |number: usize| {
            let surface = self.cell_surface([number % CELLS_PER_SIDE, number / CELLS_PER_SIDE]);
            let mesh = array_mesh(vec![surface.with_material(Value::External("Material", material.clone()))]);
            (!surface.triangles.is_empty())
                .then(|| Node::new("MeshInstance3D", format!("Cell{number}")).with("mesh", mesh))
        };
        let cells = (0..CELLS_PER_SIDE.pow(2)).into_par_iter().filter_map(cell).collect();
        let nodes = [Node::new("Node3D", "Ground").holding(cells), self.grass(&maps)];
        files.extend([(maps, self.maps(kit)), (material, ground_material)]);
        nodes
    }

    /// The mesh of one cell. A skirt hangs from its edge, and hides the cracks between levels of detail.
    fn cell_surface(&self, [column, row]: [usize; 2]) -> Surface {
        let quads = (self.side - 1) / CELLS_PER_SIDE;
        let width = quads + 1;
        let sample_of = |vertex: usize| (row * quads + vertex / width) * self.side + column * quads + vertex % width;
        let samples: Vec<_> = (0..width * width).map(sample_of).collect();
        let heights: Vec<_> = samples.iter().map(|&sample| self.field.heights[sample]).collect();
        let is_hole = |vertex: usize| self.holes[samples[vertex]];
        // The rim runs anticlockwise from the north-west, as seen from above.
        let on_rim = |step: usize| {
            let along = step % quads;
            [along * width, quads * width + along, (quads - along) * width + quads, quads - along][step / quads % 4]
        };
        let triangles = |stride: usize| {
            let firsts =
                (0..quads).step_by(stride).flat_map(|z| (0..quads).step_by(stride).map(move |x| z * width + x));
            let corners = firsts.map(|at| [at, at + stride, at + stride * width, at + stride * (width + 1)]);
            let surface = corners.filter(|corners| !corners.iter().any(|&corner| is_hole(corner)));
            let surface = surface.flat_map(|[nw, ne, sw, se]| [[nw, sw, ne], [ne, sw, se]]);
            let edges = (0..4 * quads).step_by(stride).map(|step| [step, (step + stride) % (4 * quads)]);
            let skirt = edges.filter(|steps| !steps.iter().any(|&step| is_hole(on_rim(step)))).flat_map(|steps| {
                let ([from, to], [under_from, under_to]) = (steps.map(on_rim), steps.map(|step| samples.len() + step));
                [[from, under_from, to], [to, under_from, under_to]]
            });
            surface.chain(skirt).map(|triangle| triangle.map(|vertex| vertex as u32)).collect()
        };
        // A coarser level would close a cave's mouth.
        let strides = if (0..samples.len()).any(is_hole) { &[][..] } else { &LOD_STRIDES };
        let mut error = 0.0_f32;
        let level = |&stride: &usize| {
            error = (1.01 * error + 1e-3).max(stride_error(&heights, width, stride));
            (ERROR_SHARE * error, triangles(stride))
        };
        let lods = strides.iter().map(level).collect();
        let rim = (0..4 * quads).map(|step| samples[on_rim(step)]);
        let lowered = rim.clone().map(|sample| self.position(sample) - Vec3::Y * (error + self.field.spacing));
        Surface {
            positions: samples.iter().map(|&sample| self.position(sample)).chain(lowered).collect(),
            normals: samples.iter().copied().chain(rim).map(|sample| self.field.normal(sample).into()).collect(),
            triangles: triangles(1),
            lods,
            ..Surface::default()
        }
    }

    /// The shader moves the tufts to wherever the camera is, so their bounds are those of the whole chunk.
    fn grass(&self, maps: &str) -> Node {
        let bytes = self.field.heights.iter().flat_map(|height| height.to_le_bytes()).collect();
        let heights = Resource::new("ImageTexture").with("image", Resource::image("RFloat", self.side, false, bytes));
        let material = (self.material("grass", maps))
            .with_uniform("heights", heights)
            .with_uniform("tallest", TALLEST_GRASS)
            .with_uniform("range", GRASS_RANGE)
            .with_uniform("wind", wind(self.chunk.plan));
        let (low, high) = min_max(&self.field.heights);
        let far_corner = self.corner + CHUNK_SIZE as f32;
        let bounds = [self.corner.extend(low).xzy(), far_corner.extend(high + TALLEST_GRASS).xzy()];
        Node::new("MultiMeshInstance3D", "Grass")
            .with("multimesh", Value::External("MultiMesh", GRASS_TUFTS.into()))
            .with("material_override", material)
            .with("custom_aabb", Value::Aabb(bounds))
            .with("visibility_range_end", GRASS_RANGE + 0.5 * bounds[0].distance(bounds[1]))
            .without_shadow()
    }

    /// The heightmap that characters walk on. Its samples are a unit apart, and one that is not a number is a hole.
    pub fn collision_shape(&self) -> Node {
        let spacing = self.field.spacing;
        let in_units = |(height, is_hole): (&f32, &bool)| if *is_hole { f32::NAN } else { height / spacing };
        let shape = Resource::new("HeightMapShape3D")
            .with("map_width", self.side)
            .with("map_depth", self.side)
            .with("map_data", Value::Floats(self.field.heights.iter().zip(&self.holes).map(in_units).collect()));
        Node::new("CollisionShape3D", "Ground")
            .with("position", (self.corner + 0.5 * CHUNK_SIZE as f32).extend(0.0).xzy())
            .with("scale", Vec3::splat(spacing))
            .with("shape", shape)
    }
}

/// The furthest that a mesh of every `stride`th sample lies from a square of `heights` that is `width` samples wide.
fn stride_error(heights: &[f32], width: usize, stride: usize) -> f32 {
    let error = |(at, height): (usize, &f32)| {
        let sample = [at % width, at / width];
        let [x, z] = sample.map(|along| (along / stride * stride).min(width - 1 - stride));
        let corners = [0, 1, width, width + 1].map(|step| heights[z * width + x + step * stride]);
        let [s, t] = [sample[0] - x, sample[1] - z].map(|along| along as f32 / stride as f32);
        (height_in_quad(corners, s, t) - height).abs()
    };
    heights.iter().enumerate().map(error).fold(0.0, f32::max)
}
