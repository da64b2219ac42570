//! The sea, the lakes and the rivers as meshes.

use crate::{output_file::OutputFile, parallel::map_in_order, plan::Plan};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use std::{collections::BTreeMap, io};
use timberline_core::colour::{Colour, from_rgb8, to_unorm8};
use timberline_terrain::{
    area::{Area, PointSubset, SamplePoints, axis},
    drainage::{
        rivers::{River, RiverPoint},
        runoff::Runoff,
    },
};

pub const WATER_OPACITY: f32 = 0.8;

/// The name of the sea's mesh, and of the material of all water that has the sea's colour.
pub const SEA_MATERIAL: &str = "water";

/// A lake's mesh is found on samples at least this many metres apart. Its edge lies under the shore.
const LAKE_STEP: f64 = 4.0;
/// The rows of a lake's samples that one thread takes at a time.
const LAKE_ROWS: usize = 32;

/// A river's mesh is this many times as wide as its water, so that its edges lie under the banks in every bay.
const RIVER_OVERLAP: f32 = 1.75;
/// The furthest that a river's ribbon reaches from its centre line, in metres.
const WIDEST_RIBBON: f64 = 1000.0;

/// The quads across the sheet of a waterfall and down it, and its colour.
const SHEET_COLUMNS: u8 = 4;
const SHEET_ROWS: u8 = 12;
const WHITE_WATER: Colour = Colour([0.9, 0.93, 0.94]);

/// The transparent surfaces of a scene's water.
#[derive(Clone)]
pub struct Water {
    pub colour: Colour,
    /// The corners of the sea's rectangle, wound so that it faces up.
    pub sea: Option<[Vec3; 4]>,
    /// The meshes of the lakes and rivers. None of them is empty.
    pub inland: Vec<WaterMesh>,
}

impl Water {
    /// Rotates the water by 180 degrees around the vertical axis through the origin.
    pub fn rotate_half_turn(&mut self) {
        let inland = self.inland.iter_mut().flat_map(|mesh| &mut mesh.positions);
        for position in self.sea.iter_mut().flatten().chain(inland) {
            *position *= Vec3::new(-1.0, 1.0, -1.0);
        }
    }

    /// Each mesh's name, the name of its material, its positions and its triangles.
    pub fn meshes(&self) -> impl Iterator<Item = (String, String, &[Vec3], &[[u32; 3]])> {
        let sea = self
            .sea
            .iter()
            .map(|corners| (SEA_MATERIAL.into(), SEA_MATERIAL.into(), &corners[..], &[[0, 1, 2], [0, 2, 3]][..]));
        sea.chain(
            self.inland.iter().map(|mesh| (mesh.name(), mesh.material(), &mesh.positions[..], &mesh.triangles[..])),
        )
    }

    /// The name and the colour of each material. The sea's comes first.
    pub fn materials(&self) -> BTreeMap<String, Colour> {
        let inland = self.inland.iter().map(|mesh| (mesh.material(), mesh.own_colour.unwrap_or(self.colour)));
        inland.chain([(SEA_MATERIAL.into(), self.colour)]).collect()
    }
}

#[derive(Clone)]
pub struct WaterMesh {
    kind: &'static str,
    /// This is `None` if the water has the sea's colour.
    pub own_colour: Option<Colour>,
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl WaterMesh {
    pub fn named(kind: &'static str) -> Self {
        Self { kind, own_colour: None, positions: Vec::new(), triangles: Vec::new() }
    }

    pub fn name(&self) -> String {
        self.with_colour_code(self.kind)
    }

    pub fn material(&self) -> String {
        self.with_colour_code(SEA_MATERIAL)
    }

    /// Ends `name` with the hex code of the water's own colour. Unity's import script reads the colour from that.
    fn with_colour_code(&self, name: &str) -> String {
        self.own_colour.map_or(name.into(), |colour| format!("{name}_{}", colour.hex_digits()))
    }

    /// Splits the mesh into one for each colour of water. None of them is empty.
    /// Water that is no higher than `sea_surface` is the sea.
    pub fn split_by_colour(self, plan: &Plan, sea_surface: f32) -> Vec<Self> {
        let centre = |triangle: &[u32; 3]| {
            let sum: Vec3 = triangle.iter().map(|&corner| self.positions[corner as usize]).sum();
            plan.origin + sum.xz().as_dvec2() / 3.0
        };
        let centres: PointSubset = self.triangles.iter().map(centre).collect();
        let placed = plan.landscape.terrain.earthworks().own_water_colours(centres.points());
        let inland = plan.landscape.world.sea.inland.own();
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (triangle, placed) in self.triangles.iter().zip(placed) {
            let inland =
                inland.filter(|_| triangle.iter().any(|&corner| self.positions[corner as usize].y > sea_surface));
            groups.entry(placed.or(inland).map(|colour| colour.to_array().map(to_unorm8))).or_default().push(triangle);
        }
        let part = |(colour, triangles): (Option<[u8; 3]>, Vec<&[u32; 3]>)| Self {
            own_colour: colour.map(|bytes| Colour(from_rgb8(bytes).into())),
            ..self.welded(triangles)
        };
        groups.into_iter().map(part).collect()
    }

    /// Adds a convex polygon, measured from `origin` and wound so that it faces up.
    fn add(&mut self, corners: &[DVec3], origin: DVec2) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners.iter().map(|corner| (corner - DVec3::new(origin.x, 0.0, origin.y)).as_vec3()));
        for third in first + 2..self.positions.len() as u32 {
            let [a, b, c] = [first, third - 1, third].map(|corner| self.positions[corner as usize]);
            match (b - a).cross(c - a).y {
                up if up > 0.0 => self.triangles.push([first, third - 1, third]),
                up if up < 0.0 => self.triangles.push([first, third, third - 1]),
                _ => {}
            }
        }
    }

    /// A mesh of some of the triangles, in which the vertices that have the same position are merged.
    fn welded(&self, triangles: Vec<&[u32; 3]>) -> Self {
        let mut welded = Self::named(self.kind);
        let mut numbers = std::collections::HashMap::new();
        for triangle in triangles {
            let corners = triangle.map(|corner| {
                let position = self.positions[corner as usize];
                let next = numbers.len() as u32;
                let number = *numbers.entry(position.to_array().map(f32::to_bits)).or_insert(next);
                welded.positions.extend((number == next).then_some(position));
                number
            });
            welded.triangles.push(corners);
        }
        welded
    }
}

/// A level rectangle of a lake.
pub type LakePatch = [DVec3; 4];

/// A rectangle for each run of quads in a row that touch a lake of one level. `runoff` is called with a column and a
/// row.
pub fn lake_patches<'a>(xs: &[f64], zs: &[f64], runoff: impl Fn(usize, usize) -> &'a Runoff) -> Vec<LakePatch> {
    let mut patches = Vec::new();
    for (row, edges) in zs.windows(2).enumerate() {
        let level = |column: usize| {
            let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(east, south)| runoff(column + east, row + south));
            corners.into_iter().filter(|runoff| runoff.is_lake()).map(|runoff| runoff.level).reduce(f32::max)
        };
        let levels: Vec<_> = (0..xs.len() - 1).map(level).collect();
        let mut column = 0;
        for run in levels.chunk_by(PartialEq::eq) {
            let [west, east] = [xs[column], xs[column + run.len()]];
            let corners = [(west, edges[0]), (west, edges[1]), (east, edges[1]), (east, edges[0])];
            patches.extend(run[0].map(|level| corners.map(|(x, z)| DVec3::new(x, level.into(), z))));
            column += run.len();
        }
    }
    patches
}

/// The water made of the sea over `area` and of `lakes` and `rivers`, or None if there is none of these.
pub fn assemble_water(plan: &Plan, area: Area, lakes: &[LakePatch], rivers: RiverMeshes) -> Option<Water> {
    let RiverMeshes { ribbons: rivers, falls } = rivers;
    let sea = &plan.landscape.world.sea;
    let min = (area.min - plan.origin).as_vec2();
    let max = (area.max - plan.origin).as_vec2();
    let corners =
        [(min.x, min.y), (min.x, max.y), (max.x, max.y), (max.x, min.y)].map(|(x, z)| Vec3::new(x, sea.level, z));
    let mut mesh = WaterMesh::named("water_lakes");
    for patch in lakes {
        mesh.add(patch, plan.origin);
    }
    let coloured = [mesh, rivers].into_iter().flat_map(|mesh| mesh.split_by_colour(plan, f32::MIN));
    let inland = coloured.chain(Some(falls).filter(|falls| !falls.triangles.is_empty())).collect();
    let water = Water { colour: sea.deep_colour, sea: sea.enabled.then_some(corners), inland };
    (water.sea.is_some() || !water.inland.is_empty()).then_some(water)
}

pub struct RiverMeshes {
    /// A ribbon along each river, except where it passes through a lake or the sea, or falls free.
    ribbons: WaterMesh,
    /// A white sheet for each fall.
    falls: WaterMesh,
}

/// The meshes of the rivers in `area`, at the points that are `wanted`.
pub fn river_meshes(plan: &Plan, area: Area, wanted: impl Fn(&RiverPoint) -> bool) -> RiverMeshes {
    let mut ribbons = WaterMesh::named("water_rivers");
    let mut sheets = WaterMesh::named("water_falls");
    let add_quad = |mesh: &mut WaterMesh, [left, right]: [DVec3; 2], [next_left, next_right]: [DVec3; 2]| {
        for triangle in [[left, right, next_right], [left, next_right, next_left]] {
            mesh.add(&clipped(&triangle, area), plan.origin);
        }
    };
    plan.landscape.terrain.each_river(area.grown(WIDEST_RIBBON), |river| {
        for (index, pair) in river.points.windows(2).enumerate() {
            let is_falling = river.falls.iter().any(|fall| fall.segments.contains(&index));
            if pair[0].banks + pair[1].banks > 0.0 && !is_falling && wanted(&pair[0]) {
                add_quad(&mut ribbons, edges(river, index), edges(river, index + 1));
            }
        }
        for fall in river.falls.iter().filter(|fall| wanted(&river.points[fall.segments.start])) {
            let edge = |column: u8, row: u8| {
                let across = |column: u8| 2.0 * f32::from(column) / f32::from(SHEET_COLUMNS) - 1.0;
                [column, column + 1]
                    .map(|column| fall.sheet_point(across(column), f32::from(row) / f32::from(SHEET_ROWS)))
            };
            for (column, row) in (0..SHEET_ROWS).flat_map(|row| (0..SHEET_COLUMNS).map(move |column| (column, row))) {
                add_quad(&mut sheets, edge(column, row), edge(column, row + 1));
            }
        }
    });
    let falls = WaterMesh { own_colour: Some(WHITE_WATER), ..sheets.welded(sheets.triangles.iter().collect()) };
    RiverMeshes { ribbons, falls }
}

/// The water of one file, or None if there is none or the export leaves it out.
pub fn region_water(output: &OutputFile) -> io::Result<Option<Water>> {
    if !output.plan.has_water() {
        return Ok(None);
    }
    let area = output.lattice.area();
    let lakes = if output.plan.landscape.terrain.has_inland_water() { region_lakes(output)? } else { Vec::new() };
    Ok(assemble_water(output.plan, area, &lakes, river_meshes(output.plan, area, |_| true)))
}

fn region_lakes(output: &OutputFile) -> io::Result<Vec<LakePatch>> {
    let area = output.lattice.area();
    let quads = (area.size() / DVec2::from(output.lattice.spacing()).max(DVec2::splat(LAKE_STEP))).round();
    let [xs, zs] =
        [0, 1].map(|along| axis(area.min[along], area.size()[along] / quads[along], quads[along] as usize + 1));
    let band = |first: usize| {
        let zs = &zs[first..zs.len().min(first + LAKE_ROWS + 1)];
        let runoff = output.plan.landscape.terrain.samples(SamplePoints::Grid { xs: &xs, zs }).runoff;
        lake_patches(&xs, zs, |column, row| runoff.get(row * xs.len() + column).unwrap_or(&Runoff::DRY))
    };
    let mut patches = Vec::new();
    map_in_order((0..zs.len() - 1).step_by(LAKE_ROWS), band, |found| {
        patches.extend(found);
        Ok(output.progress.advance(0)?)
    })?;
    Ok(patches)
}

/// How far a river's ribbon lies under its water level, in metres: 3 to 16 cm, and deeper for a narrower river. So it
/// never shares a plane with the lake or the larger river that it joins, which a ray tracer would draw black.
fn ribbon_depth(half_width: f32) -> f32 {
    0.03 + 0.3 / (2.0 + half_width)
}

/// Both edges of a river's ribbon at one of its points.
fn edges(river: &River, index: usize) -> [DVec3; 2] {
    let RiverPoint { position, level, half_width, .. } = river.points[index];
    let before = river.points[index.saturating_sub(1)].position;
    let after = river.points[(index + 1).min(river.points.len() - 1)].position;
    let across = (after - before).normalize_or(DVec2::X).perp() * f64::from(RIVER_OVERLAP * half_width);
    let height = level - ribbon_depth(half_width);
    [position + across, position - across].map(|edge| DVec3::new(edge.x, height.into(), edge.y))
}

/// The part of a convex polygon that lies over `area`, by the Sutherland-Hodgman algorithm.
fn clipped(polygon: &[DVec3], area: Area) -> Vec<DVec3> {
    let mut polygon = polygon.to_vec();
    for (along, edge, inward) in
        [(0, area.min.x, 1.0), (0, area.max.x, -1.0), (1, area.min.y, 1.0), (1, area.max.y, -1.0)]
    {
        let inside = |corner: DVec3| (corner.xz()[along] - edge) * inward;
        let mut kept = Vec::new();
        for (index, &from) in polygon.iter().enumerate() {
            let to = polygon[(index + 1) % polygon.len()];
            if inside(from) >= 0.0 {
                kept.push(from);
            }
            if inside(from) * inside(to) < 0.0 {
                kept.push(from.lerp(to, inside(from) / (inside(from) - inside(to))));
            }
        }
        polygon = kept;
    }
    polygon
}
