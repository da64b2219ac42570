//! Binary STL: the ground as a closed solid on a base, Z up, in millimetres.

mod blocks;
mod facets;

use self::{
    blocks::write_block_solid,
    facets::{PrintBed, write_facets},
};
use crate::{
    capabilities::Capabilities,
    estimate::Estimate,
    ground::{Patch, stream_ground},
    output_file::OutputFile,
    writer::{ExceededLimit, RegionAssets, RegionContents, Writer},
};
use glam::{Vec3, Vec3Swizzles};
use timberline_core::{Result, files::StagedFiles};
use timberline_terrain::solid::walls::{BorderLine, WallCorner, wall_triangles};
use timberline_world::bridges::{BridgeMesh, bridge_meshes};

/// Writes `.stl` files.
pub struct StlWriter;

impl Writer for StlWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities { description: "a solid to print", solid: true, ..Capabilities::NONE }
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_FACET: f64 = 50.0;
        contents.triangles * PER_FACET + contents.rock_triangles * PER_FACET
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        if output.plan.is_blocks() {
            write_block_solid(output, assets.range.0, staged).map(|()| 0)
        } else {
            write_smooth(output, assets.range, staged)
        }
    }

    fn exceeded_limit(&self, estimate: &Estimate) -> Option<ExceededLimit> {
        ExceededLimit::of_triangle_count(estimate)
    }
}

/// Stages the solid of smooth ground, and returns how many samples were clamped to `range`.
fn write_smooth(output: &OutputFile, range: (f32, f32), staged: &mut StagedFiles) -> Result<u64> {
    let options = &output.plan.options;
    let bed = PrintBed::new(output);
    let flood = if options.water { output.plan.landscape.world.sea.surface() } else { f32::MIN };
    let encode = |patch: &Patch| {
        let corner = |vertex: u32| {
            let inland = patch.field.runoff.get(vertex as usize).filter(|runoff| options.water && runoff.is_wet());
            let surface = inland.map_or(patch.height(vertex), |runoff| runoff.level);
            let height = surface.clamp(range.0, range.1).max(flood);
            bed.under(patch.point(vertex)).with_z((height - range.0) * bed.scale as f32 + bed.base)
        };
        let rock = patch.cave_mesh.as_ref().map_or(&[][..], |cave_mesh| &cave_mesh.rock);
        let surface = || patch.triangles.iter().chain(rock);
        let mut facets: Vec<_> = surface().map(|triangle| triangle.map(corner)).collect();

        // Each side that lies on the file's border gets a wall, and each bottom edge of that wall gets a triangle of
        // the floor.
        let (columns, rows) = (&patch.rect.columns, &patch.rect.rows);
        let [wide, deep] = output.lattice.quads;
        let is_on_rim = [columns.start == 0, rows.start == 0, columns.end == wide, rows.end == deep];
        let lines = BorderLine::around([0; 2], [patch.field.xs.len() - 1, patch.field.zs.len() - 1]);
        let bottom = surface().flatten().fold(f32::MAX, |low, &vertex| low.min(patch.height(vertex))) - 1.0;
        for (line, _) in lines.into_iter().zip(is_on_rim).filter(|(_, is_on_rim)| *is_on_rim) {
            for face in wall_triangles(surface(), |vertex| patch.in_lattice(vertex), line, bottom) {
                let is_foot = face.map(|end| end == WallCorner::Foot(end.vertex()));
                let ends = [0, 1, 2].map(|end| corner(face[end].vertex()) * Vec3::ONE.with_z((!is_foot[end]).into()));
                facets.push(ends);
                let feet = (0..3).find(|&end| is_foot[end] && is_foot[(end + 1) % 3]);
                facets.extend(feet.map(|end| [ends[(end + 1) % 3], ends[end], bed.floor_centre]));
            }
        }
        let is_outside = |vertex: &&u32| !(range.0..=range.1).contains(&patch.height(**vertex));
        (facets, patch.vertices.iter().filter(is_outside).count() as u64)
    };
    let mut clamped = 0;
    write_facets(output, staged, |sink| {
        let sunk = stream_ground(output, false, encode, |(facets, outside)| {
            clamped += outside;
            sink(&facets)
        });
        sunk?;
        for BridgeMesh { origin, mesh, .. } in bridge_meshes(&output.plan.landscape.terrain, output.lattice.area()) {
            // A pier's footing may reach below the lowest ground, and must end inside the base.
            let corner = |vertex: u32| {
                let point = origin + mesh.vertices[vertex as usize].position.as_dvec3();
                let height = (point.y as f32 - range.0) * bed.scale as f32 + bed.base;
                bed.under(point.xz()).with_z(height.max(bed.base / 2.0))
            };
            sink(&mesh.triangles.iter().map(|triangle| triangle.map(corner)).collect::<Vec<_>>())?;
        }
        Ok(())
    })?;
    Ok(clamped)
}
