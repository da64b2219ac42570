//! Caves beside a heightmap: a mask of the holes that they leave in it, and a mesh file of their walls.

use crate::{
    banded_png::{BandedPng, PngLayout},
    caves::CaveMesher,
    formats,
    ground::{QuadRect, mesh_caves},
    models::ModelSet,
    output_file::OutputFile,
    parallel::map_in_order,
    scene::Scene,
    static_meshes::StaticMeshes,
};
use std::ops::Range;
use timberline_core::{
    Result,
    files::{self, StagedFiles},
};
use timberline_terrain::solid::cave_mesh::CaveMesh;

/// The samples that each thread works on at once.
const SAMPLES_PER_BAND: u64 = 1 << 17;

fn mesh_caves_in_rows(output: &OutputFile, rows: Range<u64>) -> Option<CaveMesh> {
    mesh_caves(&output.plan.landscape, &output.lattice, 0..output.lattice.samples()[0], rows)
}

/// For each sample in `rows`, whether an engine must remove the quads around it.
pub fn hole_mask(output: &OutputFile, rows: Range<u64>) -> Vec<bool> {
    let [wide, deep] = [output.lattice.samples()[0], rows.end - rows.start].map(|count| count as usize);
    let cave_mesh = mesh_caves_in_rows(output, rows);
    let is_hole =
        |index: usize| cave_mesh.as_ref().is_some_and(|cave_mesh| cave_mesh.is_hole([index % wide, index / wide]));
    (0..wide * deep).map(is_hole).collect()
}

/// Stages the hole mask, with north at the top, and the file of cave meshes if any cave lies in the region.
pub fn write_holes(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    staged.write(&output.companion_path("holes", "png"), |file| {
        let layout = PngLayout {
            size: output.lattice.samples(),
            colour: png::ColorType::Grayscale,
            depth: png::BitDepth::Eight,
        };
        let mut picture = BandedPng::start(file, layout)?;
        let compress = |rows| {
            let levels: Vec<_> =
                hole_mask(output, rows).into_iter().map(|is_hole| u8::MAX * u8::from(is_hole)).collect();
            (levels.len(), layout.compress(&levels))
        };
        map_in_order(output.lattice.bands(SAMPLES_PER_BAND), compress, |(count, band)| {
            output.progress.advance(count as u64)?;
            picture.write(&band?)
        })?;
        picture.finish()
    })?;

    let format = output.plan.mesh_format;
    let path = output.companion_path("caves", format.extension());
    let is_carved = |rect: QuadRect| {
        let cave_mesh = rect.cave_mesh(&output.plan.landscape, &output.lattice);
        cave_mesh.is_some_and(|cave_mesh| !cave_mesh.rock.is_empty() || !cave_mesh.ground.is_empty())
    };
    let mut rects = QuadRect::all(output.lattice, false).take_while(|_| output.progress.advance(0).is_ok());
    if !rects.any(is_carved) {
        staged.remove_on_commit(&path);
        return Ok(());
    }
    let material = CaveMesher::new(output.plan).material().map_err(files::write_error(&path))?;
    let static_meshes = StaticMeshes { materials: vec![material], ..StaticMeshes::default() };
    let no_models = ModelSet::default();
    let scene = Scene { caves_or_blocks: Some(output), ..Scene::of(&static_meshes, &no_models, &path) };
    formats::writer(format).write_scene(&scene, staged)
}
