//! The walls of caves and arches, as textured meshes that are separate from the ground.

use crate::{
    ground::QuadRect,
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
    solid::{cave_mesh::CaveMesh, rock::RockNoise},
};
use timberline_world::{
    blocks::faces::Facing,
    surface::{materials::settings::Pattern, tiling::TilingTexture, tuning::BED_SHARPNESS},
};

/// The rock's texture repeats after this many metres.
const REPEAT: f64 = 12.0;

/// The samples that each thread works on at once.
const BAND: u64 = 1 << 17;

/// A surface is all rock where its normal's y is below the first value, and all loose stones above the second.
const FLOORS: [f32; 2] = [0.82, 0.93];

/// Gives the geometry of caves its UVs, tangents and vertex colours, and makes its material.
pub struct CaveMesher<'a> {
    plan: &'a Plan,
    rock_noise: RockNoise,
    /// The sRGB colours of the rock, of its paler strata, and of a cave's floor.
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

    /// The mean sRGB colour of the caves' texture. Vertex colours can only darken it, so with them it is the brightest.
    fn texture_colour(&self) -> Vec3 {
        let [rock, pale, floor] = self.colours;
        if self.is_tinted { rock.max(pale).max(floor).max(Vec3::splat(0.05)) } else { rock.midpoint(pale) }
    }

    fn is_smooth(&self) -> bool {
        !self.plan.landscape.world.surface.flat_shading
    }

    pub fn material(&self) -> io::Result<BakedMaterial> {
        let texture = TilingTexture::generated(Pattern::Rock);
        Ok(BakedMaterial {
            name: "caves".into(),
            colour: EncodedImage::png(texture.albedo(self.texture_colour()).encode_png(RGB)?),
            normal: self.is_smooth().then(|| texture.normals().encode_png(RGB)).transpose()?.map(EncodedImage::png),
            roughness: None,
            mask: None,
            repeats: true,
        })
    }

    /// The linear vertex colour that turns the texture's mean colour into that of the rock at `point`.
    fn tint(&self, point: DVec3, normal: Vec3) -> Vec3 {
        let [rock, pale, floor] = self.colours;
        let bed = self.rock_noise.bed_at(point.y as f32 + self.rock_noise.fold_at(glam::DVec2::new(point.x, point.z)));
        let colour =
            rock.lerp(pale, ease(0.5 + BED_SHARPNESS * bed)).lerp(floor, smoothstep(FLOORS[0], FLOORS[1], normal.y));
        let mut colour = colour.map(to_linear);
        // In a view and in Blender's kit, the water's colour is baked into the ground under it.
        let (options, sea) = (&self.plan.options, &self.plan.landscape.world.sea);
        let depth = sea.surface() - point.y as f32;
        if depth > 0.0 && self.plan.has_water() && (options.scene || options.target == Some(Target::Blender)) {
            colour = under_water(sea, colour, depth).0;
        }
        (colour / self.texture_colour().map(to_linear)).min(Vec3::ONE)
    }

    /// Adds `triangles` of `cave_mesh` to `mesh`. Each gets its UVs by projection along the axis that it faces most.
    /// With a `max_error`, in metres, the triangles are simplified first.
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
                    let (position, normal) = (local[vertex as usize], cave_mesh.vertices[vertex as usize].normal);
                    mesh.positions.push((point(vertex) - self.plan.origin_point()).as_vec3());
                    mesh.uvs.push(Vec2::new(position.dot(right), -position.dot(up)) / REPEAT as f32);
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

/// Simplifies `triangles` to within `max_error` metres. Their open edges stay as they are, to meet the ground.
fn reduced(triangles: &[[u32; 3]], positions: &[Vec3], max_error: f32) -> Vec<[u32; 3]> {
    let mut corners = vec![0; 3 * triangles.len()];
    let vertices =
        VertexData { positions: bytemuck::cast_slice(positions), count: positions.len(), stride: size_of::<Vec3>() };
    let options = SIMPLIFY_LOCK_BORDER | SIMPLIFY_ERROR_ABSOLUTE;
    let target = SimplifyTarget { target_index_count: 0, target_error: max_error, options };
    let (count, _) = simplify(&mut corners, triangles.as_flattened(), &vertices, &target);
    corners[..count].as_chunks().0.to_vec()
}

/// A warning if a region's samples or blocks are too coarse to show all of its caves.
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

/// Gives `sink` the meshes of a file's caves, about a chunk at a time. Beside a heightmap, they include the ground
/// around their mouths, which the hole mask removes.
pub fn stream_caves(output: &OutputFile, mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send) -> io::Result<()> {
    let plan = output.plan;
    let mesher = CaveMesher::new(plan);
    let build = |(number, rect): (usize, QuadRect)| {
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
    map_in_order(QuadRect::squares(output.lattice).enumerate(), build, |(mesh, quads)| {
        output.progress.advance(quads)?;
        if mesh.triangles.is_empty() { Ok(()) } else { sink(&mesh) }
    })
}

/// Widens a range of heights to hold the file's caves and arches.
pub fn range_with_caves(output: &OutputFile, mut range: (f32, f32)) -> io::Result<(f32, f32)> {
    let landscape = &output.plan.landscape;
    let Some(solid) = &landscape.solid else { return Ok(range) };
    let xs = output.columns();
    let measure = |rows: Range<u64>| {
        let points =
            SamplePoints::Grid { xs: &xs, zs: &output.lattice.positions(1, rows.start as i64..rows.end as i64) };
        let step = output.lattice.spacing()[0] as f32;
        solid.solid_columns(&landscape.terrain, points, &landscape.terrain.heights(points), step).span()
    };
    map_in_order(output.lattice.bands(BAND), measure, |(low, high)| {
        range = (range.0.min(low), range.1.max(high));
        Ok(output.progress.advance(0)?)
    })?;
    Ok(range)
}
