//! The walls of caves and arches as meshes of their own, and the holes that they leave in a heightmap.

use crate::{
    ground::Block,
    ground_shader::under_water,
    output_file::OutputFile,
    parallel::map_in_order,
    plan::Plan,
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh},
    target::Target,
};
use glam::{DVec3, Vec2, Vec3};
use optimesh::simplifier::{SIMPLIFY_ERROR_ABSOLUTE, SIMPLIFY_LOCK_BORDER, SimplifyTarget, VertexData, simplify};
use rustc_hash::FxHashMap;
use std::{io, ops::Range};
use timberline_core::{
    bitmap::RGB,
    colour::to_linear,
    math::{ease, smoothstep},
};
use timberline_terrain::{
    area::SamplePoints,
    solid::{carving::CaveMesh, rock::RockNoise},
};
use timberline_world::{
    blocks::faces::Facing,
    surface::{tiling::TilingTexture, tuning::BED_SHARPNESS},
};

/// The rock's texture repeats after this many metres.
const REPEAT: f64 = 12.0;

/// Samples worked on at once by each thread.
const BAND: u64 = 1 << 17;

/// A floor is all loose stones where its normal rises this much, and all rock below the first.
const FLOORS: [f32; 2] = [0.82, 0.93];

/// Makes meshes of carvings.
pub struct CaveMesher<'a> {
    plan: &'a Plan,
    rock_noise: RockNoise,
    /// In sRGB: the rock, its paler beds, and a floor.
    colours: [Vec3; 3],
    /// Whether the format multiplies a texture by vertex colours.
    is_tinted: bool,
}

impl<'a> CaveMesher<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let world = &plan.landscape.world;
        let (rock, scree) = (&world.surface.rock, &world.surface.scree);
        let pale = rock.colour.srgb().lerp(rock.strata_colour.srgb(), rock.strata);
        Self {
            plan,
            rock_noise: RockNoise::new(rock.bed_thickness, world.seed),
            colours: [rock.colour.srgb(), pale, scree.colour.srgb()],
            is_tinted: plan.mesh_capabilities.has_vertex_tints(),
        }
    }

    /// The mean colour of its texture, in sRGB. Tints can only darken that.
    fn texture_colour(&self) -> Vec3 {
        let [rock, pale, floor] = self.colours;
        if self.is_tinted { rock.max(pale).max(floor).max(Vec3::splat(0.05)) } else { rock.midpoint(pale) }
    }

    fn is_smooth(&self) -> bool {
        !self.plan.landscape.world.surface.flat_shading
    }

    pub fn material(&self) -> io::Result<BakedMaterial> {
        let texture = TilingTexture::rock();
        Ok(BakedMaterial {
            name: "caves".into(),
            colour: EncodedImage::png(texture.coloured(self.texture_colour()).png(RGB)?),
            normal: self.is_smooth().then(|| texture.normals().png(RGB)).transpose()?.map(EncodedImage::png),
            roughness: None,
            mask: None,
            repeats: true,
        })
    }

    fn tint(&self, point: DVec3, normal: Vec3) -> Vec3 {
        let [rock, pale, floor] = self.colours;
        let bed = self.rock_noise.bed_at(point.y as f32 + self.rock_noise.fold_at(glam::DVec2::new(point.x, point.z)));
        let colour =
            rock.lerp(pale, ease(0.5 + BED_SHARPNESS * bed)).lerp(floor, smoothstep(FLOORS[0], FLOORS[1], normal.y));
        let mut colour = colour.map(to_linear);
        // In a scene and in Blender's kit, the colour of the water is on its bed.
        let (options, sea) = (&self.plan.options, &self.plan.landscape.world.sea);
        let depth = sea.surface() - point.y as f32;
        if depth > 0.0 && self.plan.has_water() && (options.scene || options.target == Some(Target::Blender)) {
            colour = under_water(sea, colour, depth).0;
        }
        (colour / self.texture_colour().map(to_linear)).min(Vec3::ONE)
    }

    /// Adds `triangles` of a carving, each with the texture laid on from the side that it faces most. With a
    /// `max_error` they are reduced, but for their edges.
    pub fn add(&self, mesh: &mut StaticMesh, cave_mesh: &CaveMesh, triangles: &[[u32; 3]], max_error: Option<f32>) {
        let point = |vertex: u32| {
            let vertex = &cave_mesh.vertices[vertex as usize];
            let ground = cave_mesh.point(vertex);
            DVec3::new(ground.x, vertex.y.into(), ground.y)
        };
        let anchor = (point(0) / REPEAT).round() * REPEAT;
        let local: Vec<_> =
            (0..cave_mesh.vertices.len() as u32).map(|vertex| (point(vertex) - anchor).as_vec3()).collect();
        let mut numbers = FxHashMap::default();
        for triangle in max_error.map_or_else(|| triangles.to_vec(), |error| reduced(triangles, &local, error)) {
            let normal: Vec3 = triangle.iter().map(|&vertex| cave_mesh.vertices[vertex as usize].normal).sum();
            let faces = |facing: &Facing| (1e6 * normal.dot(facing.normal().as_vec3())) as i32;
            let facing = Facing::ALL.into_iter().max_by_key(faces).unwrap_or(Facing::Up);
            let [right, up] = facing.axes().map(|axis| axis.as_vec3());
            let number = |vertex: u32| {
                *numbers.entry((vertex, facing)).or_insert_with(|| {
                    let (place, normal) = (local[vertex as usize], cave_mesh.vertices[vertex as usize].normal);
                    mesh.positions.push((point(vertex) - self.plan.origin_point()).as_vec3());
                    mesh.uvs.push(Vec2::new(place.dot(right), -place.dot(up)) / REPEAT as f32);
                    mesh.tints.extend(self.is_tinted.then(|| self.tint(point(vertex), normal)));
                    if self.is_smooth() {
                        mesh.normals.push(normal);
                        mesh.tangents
                            .push(right.reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector()));
                    }
                    mesh.positions.len() as u32 - 1
                })
            };
            let corners = triangle.map(number);
            mesh.triangles.push(corners);
        }
        mesh.meets_ground = true;
    }
}

fn reduced(triangles: &[[u32; 3]], positions: &[Vec3], max_error: f32) -> Vec<[u32; 3]> {
    let mut corners = vec![0; 3 * triangles.len()];
    let vertices =
        VertexData { positions: bytemuck::cast_slice(positions), count: positions.len(), stride: size_of::<Vec3>() };
    let options = SIMPLIFY_LOCK_BORDER | SIMPLIFY_ERROR_ABSOLUTE;
    let target = SimplifyTarget { target_index_count: 0, target_error: max_error, options };
    let (count, _) = simplify(&mut corners, triangles.as_flattened(), &vertices, &target);
    corners[..count].as_chunks().0.to_vec()
}

/// If a region's samples lie too far apart for some of its caves.
pub fn cave_warning(plan: &Plan) -> Option<String> {
    let solid =
        plan.landscape.solid.as_ref().filter(|_| plan.capabilities.holds_caves_and_water() && !plan.options.scene)?;
    let (step, remedy) = match plan.is_blocks() {
        true => (plan.landscape.world.blocks.size, "smaller blocks"),
        false => (plan.lattice.spacing()[0] as f32, "a higher resolution"),
    };
    (step > solid.longest_step()).then(|| {
        format!("caves and overhangs that are too small for steps of {step:.1} m are left out; for all, use {remedy}")
    })
}

/// Gives `sink` the caves, about a chunk at a time. Beside a heightmap they have the ground around their mouths too.
pub fn stream_caves(output: &OutputFile, mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send) -> io::Result<()> {
    let plan = output.plan;
    let mesher = CaveMesher::new(plan);
    let build = |(number, rect): (usize, Block)| {
        let [x, z] = output.lattice.first;
        let name = if number == 0 { format!("caves_{x}_{z}") } else { format!("caves_{x}_{z}_{number}") };
        let mut mesh = StaticMesh { name, ..StaticMesh::default() };
        if let Some(cave_mesh) = rect.cave_mesh(&plan.landscape, &output.lattice) {
            let rims = if plan.capabilities.heightmap { &cave_mesh.ground[..] } else { &[] };
            mesher.add(&mut mesh, &cave_mesh, &[&cave_mesh.rock, rims].concat(), plan.options.max_error);
        }
        if plan.capabilities.heightmap && plan.options.target == Some(Target::Unity) {
            mesh.rotate_half_turn();
        }
        (mesh, rect.quads())
    };
    map_in_order(Block::squares(output.lattice).enumerate(), build, |(mesh, quads)| {
        output.progress.advance(quads)?;
        if mesh.triangles.is_empty() { Ok(()) } else { sink(&mesh) }
    })
}

/// `range`, widened to hold its caves and arches.
pub fn range_with_caves(output: &OutputFile, mut range: (f32, f32)) -> io::Result<(f32, f32)> {
    let landscape = &output.plan.landscape;
    let Some(solid) = &landscape.solid else { return Ok(range) };
    let xs = output.columns();
    let measure = |rows: Range<u64>| {
        let places =
            SamplePoints::Grid { xs: &xs, zs: &output.lattice.positions(1, rows.start as i64..rows.end as i64) };
        let step = output.lattice.spacing()[0] as f32;
        solid.solid_columns(&landscape.terrain, places, &landscape.terrain.heights(places), step).span()
    };
    map_in_order(output.lattice.bands(BAND), measure, |(low, high)| {
        range = (range.0.min(low), range.1.max(high));
        Ok(output.progress.advance(0)?)
    })?;
    Ok(range)
}
