//! The ground of those tiles of a view that caves or arches touch. As in the viewport, a skirt under each border hides
//! any crack. A skirt has vertices of its own, since a program that computes normals would otherwise bend the ground's
//! toward it.

use super::layout::{TILE_QUADS, ViewTile};
use crate::static_meshes::StaticMesh;
use glam::{DVec2, Vec2, Vec3};
use std::collections::HashMap;
use timberline_terrain::{
    area::axis,
    reduce::{GridPoint, SimplifiedMesh, reduce_interior},
    solid::{
        cave_mesh::{CAVE_MESH_PADDING, CaveMesh},
        walls::{BorderLine, WallCorner, wall_triangles},
    },
};
use timberline_world::Landscape;

/// Caves are meshed on every fourth of a tile's samples or fewer, and with a spacing of at least `FINEST` metres.
const MIN_STRIDE: usize = 4;
const FINEST: f64 = 0.5;

/// Beyond this LOD distance, in metres, a tile has caves only if one of them opens on it.
const BURIED_RANGE: f64 = 400.0;

/// A skirt reaches below the tile's lowest point by this share of the tile's side.
const SKIRT: f32 = 0.02;

/// The caves and arches of one tile, on a lattice that is coarser than the tile's.
pub struct TileCaves {
    pub cave_mesh: CaveMesh,
    /// The number of the tile's samples from one of the cave mesh's to the next.
    stride: usize,
}

/// The spacing of a tile's cave lattice, in samples of the tile and in metres.
fn stride_and_step(tile: &ViewTile) -> (usize, f64) {
    let spacing = tile.side() / TILE_QUADS as f64;
    let stride = ((FINEST / spacing) as usize).max(MIN_STRIDE);
    (stride, spacing * stride as f64)
}

impl TileCaves {
    pub fn of(landscape: &Landscape, tile: &ViewTile) -> Option<Self> {
        let (stride, step) = stride_and_step(tile);
        let first = tile.area.min - CAVE_MESH_PADDING as f64 * step;
        let axes = [first.x, first.y].map(|first| axis(first, step, TILE_QUADS / stride + 1 + 2 * CAVE_MESH_PADDING));
        let cave_mesh = CaveMesh::new(landscape.solid.as_ref()?, &landscape.terrain, axes, step as f32)?;
        (tile.lod_distance < BURIED_RANGE || !cave_mesh.ground.is_empty()).then_some(Self { cave_mesh, stride })
    }

    /// Reduces the tile's ground on the cave mesh's lattice. The corners of the result count the tile's samples.
    pub fn reduce(&self, max_error: f32) -> SimplifiedMesh {
        let side = self.cave_mesh.size[0];
        let heights: Vec<_> = self.cave_mesh.vertices[..side * side].iter().map(|sample| sample.y).collect();
        let is_on_border = |corner: &GridPoint| corner.iter().any(|&part| part == 0 || part as usize == side - 1);
        let mut kept: Vec<_> = (0..side * side).map(|at| [at % side, at / side].map(|part| part as u32)).collect();
        kept.retain(is_on_border);
        kept.extend(self.cave_mesh.required_samples().into_iter().filter(|corner| !is_on_border(corner)));
        kept.retain(|corner| !corner.iter().all(|&part| part == 0 || part as usize == side - 1));
        let mut reduced = reduce_interior(&heights, side, max_error, &kept);
        reduced.vertices.iter_mut().for_each(|corner| *corner = corner.map(|part| part * self.stride as u32));
        reduced
    }

    /// The tile's ground, with holes for the caves' mouths and with skirts. `normals` are those at the tile's samples,
    /// and the mesh's UVs count those samples.
    pub fn ground(&self, reduced: &SimplifiedMesh, normals: &[Vec3], origin: DVec2, tile: &ViewTile) -> StaticMesh {
        let Self { cave_mesh, stride } = self;
        let sample = |corner: u32| {
            let [column, row] = reduced.vertices[corner as usize].map(|part| part / *stride as u32);
            row * cave_mesh.size[0] as u32 + column
        };
        let mut triangles: Vec<_> = reduced.triangles.iter().map(|triangle| triangle.map(sample)).collect();
        cave_mesh.splice(&mut triangles);
        let lowest = cave_mesh.vertices.iter().fold(cave_mesh.volume.span.0, |low, vertex| low.min(vertex.y));
        let bottom = lowest - SKIRT * tile.side() as f32;
        let in_lattice = |vertex: u32| cave_mesh.vertices[vertex as usize].lattice_position();
        let lines = BorderLine::around([0; 2], cave_mesh.size.map(|samples| samples - 1));
        let walls = lines
            .into_iter()
            .flat_map(|line| wall_triangles(triangles.iter().chain(&cave_mesh.rock), in_lattice, line, bottom));

        let mut mesh = StaticMesh::default();
        let mut numbers = HashMap::new();
        let ground = triangles.iter().map(|triangle| (triangle.map(WallCorner::Vertex), false));
        for (face, is_wall) in ground.chain(walls.map(|face| (face, true))) {
            let number = |corner: WallCorner| {
                *numbers.entry((corner, is_wall)).or_insert_with(|| {
                    let vertex = &cave_mesh.vertices[corner.vertex() as usize];
                    let ground = (cave_mesh.point(vertex) - origin).as_vec2();
                    let uv = vertex.grid_position() * *stride as f32;
                    let y = if corner == WallCorner::Foot(corner.vertex()) { bottom } else { vertex.y };
                    mesh.positions.push(Vec3::new(ground.x, y, ground.y));
                    mesh.normals.push(normals[uv.y.round() as usize * (TILE_QUADS + 1) + uv.x.round() as usize]);
                    mesh.uvs.push(uv);
                    mesh.positions.len() as u32 - 1
                })
            };
            let corners = face.map(number);
            mesh.triangles.push(corners);
        }
        mesh
    }
}

/// Adds skirts to a tile without caves, if a neighbour may have some. The UVs of `mesh` must count the tile's samples.
pub fn add_skirt(mesh: &mut StaticMesh, landscape: &Landscape, tile: &ViewTile) {
    /// A neighbour's lattice is seldom more than this many times as fine.
    const FINER: f64 = 4.0;
    let step = (stride_and_step(tile).1 / FINER) as f32;
    if !landscape
        .solid
        .as_ref()
        .is_some_and(|solid| solid.may_touch(&landscape.terrain, tile.area.grown(tile.side() / 8.0), step))
    {
        return;
    }
    let caves = &landscape.world.caves;
    let lowest = mesh.positions.iter().fold(f32::MAX, |low, position| low.min(position.y));
    let bottom = lowest - SKIRT * tile.side() as f32 - if caves.enabled { caves.depth } else { 0.0 };
    let in_lattice = |vertex: u32| Vec2::extend(mesh.uvs[vertex as usize], mesh.positions[vertex as usize].y);
    let lines = BorderLine::around([0; 2], [TILE_QUADS; 2]);
    let walls: Vec<_> =
        lines.into_iter().flat_map(|line| wall_triangles(mesh.triangles.iter(), in_lattice, line, bottom)).collect();
    let mut numbers = HashMap::new();
    for face in walls {
        let number = |corner: WallCorner| {
            *numbers.entry(corner).or_insert_with(|| {
                let vertex = corner.vertex() as usize;
                let top = mesh.positions[vertex];
                mesh.positions.push(if matches!(corner, WallCorner::Foot(_)) { top.with_y(bottom) } else { top });
                mesh.normals.push(mesh.normals[vertex]);
                mesh.uvs.push(mesh.uvs[vertex]);
                mesh.positions.len() as u32 - 1
            })
        };
        let corners = face.map(number);
        mesh.triangles.push(corners);
    }
}
