//! The walls of caves and arches, as textured meshes that are separate from the ground.

use crate::{
    ground::QuadRect,
    ground_shader::under_water,
    output_file::OutputFile,
    parallel::map_in_order,
    plan::Plan,
    rock_mesh::{RockSurface, rock_material},
    static_meshes::{BakedMaterial, StaticMesh},
    target::Target,
};
use glam::{DVec3, Vec3};
use std::{io, ops::Range};
use timberline_core::{
    colour::to_linear,
    math::{ease, smoothstep},
};
use timberline_terrain::{
    area::SamplePoints,
    solid::{
        cave_mesh::{CaveMesh, CaveMeshVertex},
        rock::RockNoise,
    },
};
use timberline_world::surface::tuning::BED_SHARPNESS;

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

    pub fn material(&self) -> io::Result<BakedMaterial> {
        rock_material(self.plan, "caves", self.texture_colour())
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

    /// Adds `triangles` of `cave_mesh` to `mesh`. With a `max_error`, in metres, they are simplified first.
    pub fn add(&self, mesh: &mut StaticMesh, cave_mesh: &CaveMesh, triangles: &[[u32; 3]], max_error: Option<f32>) {
        let point = |vertex: &CaveMeshVertex| {
            let ground = cave_mesh.point(vertex);
            DVec3::new(ground.x, vertex.y.into(), ground.y)
        };
        let vertices = &cave_mesh.vertices;
        let surface = RockSurface {
            points: vertices.iter().map(point).collect(),
            normals: vertices.iter().map(|vertex| vertex.normal).collect(),
            texture_scale: 1.0,
            tint: &|vertex| self.tint(point(&vertices[vertex]), vertices[vertex].normal),
        };
        surface.add_to(mesh, self.plan, triangles, max_error);
        mesh.meets_ground = true;
    }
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
