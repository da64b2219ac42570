//! Builds the mesh of a tile that a cave or an arch touches.

use super::{
    draw_data::{CaveVertex, MeshData},
    quadtree::TileId,
    shown::PreparedWorld,
    tile_collision::TileCollision,
};
use glam::{DVec2, Vec2};
use std::ops::Range;
use timberline_core::{
    colour::to_unorm8,
    math::{lerp, saturate},
};
use timberline_terrain::{
    Terrain,
    area::axis,
    heightfield::height_in_quad,
    solid::{
        cave_light::CaveLight,
        cave_mesh::{CAVE_MESH_PADDING, CaveMesh, CaveMeshVertex},
        walls::{BorderLine, WallCorner, wall_triangles},
    },
};

/// A vertex this many grid steps above or below the ground no longer moves with the ground when the tile morphs into
/// its parent.
const MORPH_REACH: f32 = 4.0;

/// The skirt around each quarter, which hides cracks between tiles, reaches this share of the tile's side below all
/// else.
const SKIRT_DEPTH: f32 = 0.04;

/// Consecutive ranges for the four quarters of a tile: the start of each, and the end of the last.
#[derive(Clone, Copy, PartialEq)]
pub struct QuarterRanges(pub [u32; 5]);

impl QuarterRanges {
    /// The range of one quarter, or with `None`, of the whole tile.
    pub fn range(&self, quarter: Option<usize>) -> Range<u32> {
        quarter.map_or(self.0[0]..self.0[4], |quarter| self.0[quarter]..self.0[quarter + 1])
    }
}

/// The parts of the mesh of a tile's caves, as ranges of its indices, and what else is known of the tile's caves.
#[derive(PartialEq)]
pub struct TileCaves {
    /// The cells of the height field that no cave replaces. These indices refer to the grid of vertices that all tiles
    /// share.
    pub plain: QuarterRanges,
    /// The ground around the holes, and the skirts.
    pub rims: QuarterRanges,
    /// The walls of the caves and arches.
    pub rock: QuarterRanges,
    /// The lowest and the highest height of the mesh.
    pub height_range: (f32, f32),
    /// For each vertex of the height field: whether its ground is gone, or is bare rock.
    pub holes: Vec<bool>,
    /// Only the finest tiles have this.
    pub collision: Option<TileCollision>,
    /// About how much memory the caves take.
    pub bytes: usize,
}

/// The triangles of each quarter.
type TrianglesByQuarter = [Vec<[u32; 3]>; 4];

impl TileCaves {
    /// `heights` holds each vertex's own height and its parent's. Returns `None` if the tile has only plain ground.
    pub fn build(
        prepared: &PreparedWorld,
        terrain: &Terrain,
        id: TileId,
        quads: usize,
        heights: &[[f32; 2]],
    ) -> Option<(Self, MeshData<CaveVertex>)> {
        let solid = prepared.landscape.solid.as_ref()?;
        let spacing = id.side() / quads as f64;
        let corner = id.area().min;
        let first = corner - CAVE_MESH_PADDING as f64 * spacing;
        let axes = [first.x, first.y].map(|first| axis(first, spacing, quads + 1 + 2 * CAVE_MESH_PADDING));
        let mesh = CaveMesh::new(solid, terrain, axes, spacing as f32)?;
        let cave_light = match spacing as f32 {
            _ if mesh.rock.is_empty() => None,
            CaveLight::FAR_STEP.. => Some(CaveLight::from_volume(&mesh.volume, first)),
            spacing => CaveLight::new(solid, terrain, id.area(), spacing),
        };

        let vertex = |vertex: &CaveMeshVertex| {
            let place = vertex.grid_position();
            let lit = cave_light.as_ref().filter(|_| vertex.rock > 0.0);
            let daylight =
                lit.map_or(1.0, |cave_light| cave_light.daylight(mesh.point(vertex), vertex.y, vertex.normal));
            CaveVertex {
                position: [place.x, place.y, vertex.y, height_for_parent(vertex, heights, quads, spacing as f32)],
                normal_and_rock: vertex.normal.extend(vertex.rock).to_array().map(|part| (part * 127.0) as i8),
                daylight: [to_unorm8(lerp(1.0, daylight, vertex.rock).sqrt()); 4],
            }
        };
        let mut vertices: Vec<_> = mesh.vertices.iter().map(vertex).collect();
        let plain = plain_cells(&mesh, quads);
        let [mut rims, rock] = [&mesh.ground, &mesh.rock].map(|triangles| by_quarter(triangles, &mesh, quads));
        let (low, high) = mesh.volume.span;
        let bottom = heights.iter().fold(low, |low, [own, _]| low.min(*own)) - SKIRT_DEPTH * id.side() as f32;
        // Hang a skirt from the edges along each quarter's border.
        for quarter in 0..4 {
            let half = quads / 2;
            let first = [quarter % 2 * half, quarter / 2 * half];
            let place = |vertex: u32| mesh.vertices[vertex as usize].lattice_position();
            let lines = BorderLine::around(first, first.map(|first| first + half));
            let is_outermost = |triangle: &&[u32; 3]| {
                triangle.iter().any(|&vertex| lines.iter().any(|line| place(vertex)[line.axis] == line.at))
            };
            let all = [&plain, &rims, &rock].into_iter().flat_map(|triangles| &triangles[quarter]);
            let outermost: Vec<_> = all.filter(is_outermost).copied().collect();
            for face in lines.into_iter().flat_map(|line| wall_triangles(outermost.iter(), place, line, bottom)) {
                rims[quarter].push(face.map(|corner| match corner {
                    WallCorner::Vertex(vertex) => vertex,
                    WallCorner::Foot(vertex) => {
                        let above = vertices[vertex as usize];
                        let [column, row, ..] = above.position;
                        vertices.push(CaveVertex { position: [column, row, bottom, bottom], ..above });
                        vertices.len() as u32 - 1
                    }
                }));
            }
        }

        let mut indices = Vec::new();
        let [plain, rims, rock] = [plain, rims, rock].map(|quarters| {
            let mut starts = [indices.len() as u32; 5];
            for (triangles, end) in quarters.iter().zip(&mut starts[1..]) {
                indices.extend(triangles.as_flattened());
                *end = indices.len() as u32;
            }
            QuarterRanges(starts)
        });
        let collision = (id.level == 0).then(|| TileCollision::of_caves(&mesh, corner, spacing));
        let caves = Self {
            bytes: size_of_val(&vertices[..]) + 4 * indices.len() + collision.as_ref().map_or(0, TileCollision::bytes),
            holes: mesh.vertices[..heights.len()].iter().map(|sample| sample.rock > 0.5).collect(),
            height_range: (low, high),
            plain,
            rims,
            rock,
            collision,
        };
        Some((caves, MeshData { vertices, indices }))
    }

    /// Whether the ground is gone at any corner of the quad under `uv`, which runs from 0 to 1 across the tile.
    pub fn has_hole_at(&self, uv: DVec2) -> bool {
        let side = self.holes.len().isqrt();
        let in_grid = uv * (side - 1) as f64;
        let [first, last] = [in_grid.floor(), in_grid.ceil()].map(|end| end.as_usizevec2());
        [first.y, last.y].iter().any(|row| self.holes[row * side + first.x] || self.holes[row * side + last.x])
    }
}

/// The height that `vertex` has when the tile has fully morphed into its parent.
fn height_for_parent(vertex: &CaveMeshVertex, heights: &[[f32; 2]], quads: usize, spacing: f32) -> f32 {
    let side = quads + 1;
    let [column, row] = vertex.cell.map(|part| part as usize);
    if vertex.key_in_cell == 0 {
        return heights[row * side + column][1];
    }
    let corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
        .map(|(east, south)| heights[(row + south).min(quads) * side + (column + east).min(quads)]);
    let [own, parent] =
        [0, 1].map(|which| height_in_quad(corners.map(|both| both[which]), vertex.offset.x, vertex.offset.y));
    vertex.y + (parent - own) * saturate(1.0 - (vertex.y - own).abs() / (MORPH_REACH * spacing))
}

/// The quarter of the tile that holds a position in its grid.
pub(super) fn quarter_at(place: Vec2, quads: usize) -> usize {
    let [east, south] = place.to_array().map(|along| usize::from(along > (quads / 2) as f32));
    2 * south + east
}

fn by_quarter(triangles: &[[u32; 3]], mesh: &CaveMesh, quads: usize) -> TrianglesByQuarter {
    let mut quarters = TrianglesByQuarter::default();
    for &triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize].grid_position());
        quarters[quarter_at(a.max(b).max(c), quads)].push(triangle);
    }
    quarters
}

/// The triangles of the cells that no cave replaces.
fn plain_cells(mesh: &CaveMesh, quads: usize) -> TrianglesByQuarter {
    let mut quarters = TrianglesByQuarter::default();
    let south = quads as u32 + 1;
    for cell in (0..quads).flat_map(|row| (0..quads).map(move |column| [column, row])) {
        if !mesh.is_replaced(cell) {
            let at = cell[1] as u32 * south + cell[0] as u32;
            let quarter = quarter_at(Vec2::new(cell[0] as f32, cell[1] as f32) + 0.5, quads);
            quarters[quarter].extend([[at, at + south, at + 1], [at + 1, at + south, at + south + 1]]);
        }
    }
    quarters
}
