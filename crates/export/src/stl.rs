//! Binary STL: the ground as a closed solid on a base, Z up, in millimetres.

use crate::{ground::Patch, plan::OutputFile};
use glam::{DVec2, Vec3};
use std::io::{self, Seek, SeekFrom, Write};
use timberline_core::{Result, files::Staged};
use timberline_terrain::solid::walls::{BorderLine, WallCorner, wall};

const DEFAULT_SIZE: f32 = 100.0;

/// The base under the lowest ground, as a share of the model's size.
const BASE: f32 = 0.03;

/// Anticlockwise from outside.
pub type Facet = [Vec3; 3];

/// Where a piece of the world lies on the printer.
pub struct PrintBed {
    origin: DVec2,
    /// Millimetres per metre.
    pub scale: f64,
    /// The thickness of the base.
    pub base: f32,
    /// The middle of the floor.
    pub floor_centre: Vec3,
}

impl PrintBed {
    pub fn new(output: &OutputFile) -> Self {
        let options = &output.plan.options;
        let size = options.print_size.unwrap_or(DEFAULT_SIZE);
        let scale = f64::from(size) / options.area().size().max_element();
        let bed = Self { origin: output.plan.origin, scale, base: BASE * size, floor_centre: Vec3::ZERO };
        Self { floor_centre: bed.under(output.lattice.area().centre()), ..bed }
    }

    pub fn under(&self, point: DVec2) -> Vec3 {
        Vec3::new(((point.x - self.origin.x) * self.scale) as f32, ((self.origin.y - point.y) * self.scale) as f32, 0.0)
    }
}

type FacetSink<'a> = &'a mut (dyn FnMut(&[Facet]) -> io::Result<()> + Send);

/// `stream` gives all the facets to the sink that it is handed.
pub fn write_facets(
    output: &OutputFile,
    staged: &mut Staged,
    stream: impl FnOnce(FacetSink) -> io::Result<()>,
) -> Result<()> {
    staged.write(&output.path, |file| {
        let mut count = 0;
        write!(file, "{:84}", "Timberline terrain, millimetres, Z up")?;
        stream(&mut |facets| {
            count += facets.len();
            facets.iter().try_for_each(|&[a, b, c]| {
                let numbers = [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                    .map(|vector| vector.to_array().map(f32::to_le_bytes));
                file.write_all(numbers.as_flattened().as_flattened()).and_then(|()| file.write_all(&[0, 0]))
            })
        })?;
        let count = u32::try_from(count)
            .map_err(|_| io::Error::other("it has more triangles than an STL can count; use --tiled"))?;
        file.seek(SeekFrom::Start(80)).and_then(|_| file.write_all(&count.to_le_bytes()))
    })
}

/// Returns how many samples were outside `range`.
pub fn write(output: &OutputFile, range: (f32, f32), staged: &mut Staged) -> Result<u64> {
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

        // Each side on the region's rim gets a wall, and each foot of that a slice of the floor.
        let (columns, rows) = (&patch.rect.columns, &patch.rect.rows);
        let [wide, deep] = output.lattice.quads;
        let is_on_rim = [columns.start == 0, rows.start == 0, columns.end == wide, rows.end == deep];
        let lines = BorderLine::around([0; 2], [patch.field.xs.len() - 1, patch.field.zs.len() - 1]);
        let bottom = surface().flatten().fold(f32::MAX, |low, &vertex| low.min(patch.height(vertex))) - 1.0;
        for (line, _) in lines.into_iter().zip(is_on_rim).filter(|(_, is_on_rim)| *is_on_rim) {
            for face in wall(surface(), |vertex| patch.in_lattice(vertex), line, bottom) {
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
        let sunk = output.stream_ground(false, encode, |(facets, outside)| {
            clamped += outside;
            sink(&facets)
        });
        sunk.map(drop)
    })?;
    Ok(clamped)
}
