//! What a program can ask of a landscape beyond one height and the trees. `docs/library.md` has an example of each.

use crate::{Instance, Landscape, grid::Grid};
use timberline_core::{Error, Result, error::suggest};
use timberline_terrain::area::{ChunkCoord, SamplePoints};

/// One rock, small plant, piece of dead wood or placed prop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlacedObject {
    /// The index of its model in [`Landscape::model_names`].
    pub model: usize,
    /// Which of the model's meshes it uses.
    pub variant: usize,
    /// The position of its base, in metres east.
    pub x: f64,
    /// The height of its base, in metres.
    pub y: f32,
    /// The position of its base, in metres south.
    pub z: f64,
    /// Its rotation, with any lean, as a quaternion: x, y, z and w.
    pub orientation: [f32; 4],
    /// The factor that multiplies the mesh's size.
    pub scale: f32,
    /// Whether the artist placed it as a prop. Otherwise a scatter did.
    pub is_prop: bool,
}

impl Landscape {
    /// The height of the ground at each point, in metres.
    pub fn heights(&self, grid: &Grid) -> Vec<f32> {
        grid.map_points(|points| self.terrain.heights(points))
    }

    /// The ground's unit normal at each point: east, up and south. It is that of a mesh with the grid's spacing, and
    /// grids that share a border agree on it.
    pub fn normals(&self, grid: &Grid) -> Vec<[f32; 3]> {
        grid.map_land(&self.terrain, |field| (0..field.heights.len()).map(|index| field.normal(index)).collect())
    }

    /// The height in metres of the sea, the lake or the river that covers the ground at a point, if any does.
    pub fn water_level_at(&self, x: f64, z: f64) -> Option<f32> {
        self.water_over(SamplePoints::Points { xs: &[x], zs: &[z] })[0]
    }

    /// The [water level](Self::water_level_at) at each point.
    pub fn water_levels(&self, grid: &Grid) -> Vec<Option<f32>> {
        grid.map_points(|points| self.water_over(points))
    }

    fn water_over(&self, points: SamplePoints) -> Vec<Option<f32>> {
        let [ground, inland] = self.terrain.heights_and_water(points);
        let level =
            |(ground, inland): (f32, f32)| Some(inland.max(self.world.sea.surface())).filter(|&top| top > ground);
        ground.into_iter().zip(inland).map(level).collect()
    }

    /// The ground's materials: sand, grass, soil, scree, rock and snow, and then any that the artist has added.
    pub fn material_names(&self) -> Vec<&str> {
        self.materials.names()
    }

    /// For each of [`Self::material_names`], its weight at each point. The weights at one point add up to 1.
    pub fn material_weights(&self, grid: &Grid) -> Vec<Vec<f32>> {
        let by_point = grid.map_land(&self.terrain, |field| self.painter().weights(field));
        (0..self.materials.all.len()).map(|material| by_point.iter().map(|all| all[material]).collect()).collect()
    }

    /// The names of the world's masks.
    pub fn mask_names(&self) -> Vec<&str> {
        self.world.masks.iter().map(|mask| mask.name.as_str()).collect()
    }

    /// The value of a mask at each point, from 0 to 1. Fails if the world has no mask of this name.
    pub fn mask(&self, name: &str, grid: &Grid) -> Result<Vec<f32>> {
        let Some(mask) = self.terrain.masks().named(name) else {
            let names = self.mask_names();
            let hint = if names.is_empty() { "it has none".into() } else { suggest(name, &names) };
            return Err(Error::Usage(format!("the world has no mask `{name}`; {hint}")));
        };
        Ok(grid.map_land(&self.terrain, |field| self.painter().with_land(field, &|_| None, |land| mask.values(land))))
    }

    /// The name of each model. The species come first, so a tree's [`species`](crate::PlacedTree::species) is the
    /// index of its model. The scatters and the props' models follow.
    pub fn model_names(&self) -> Vec<&str> {
        self.model_registry.all.iter().map(|model| model.name.as_str()).collect()
    }

    /// The rocks, small plants, dead wood and props whose bases are in a chunk. Outside the world there are none.
    pub fn objects_in_chunk(&self, x: i32, z: i32) -> Vec<PlacedObject> {
        let (chunk, registry) = (ChunkCoord { x, z }, &self.model_registry);
        if !chunk.is_in_world() {
            return Vec::new();
        }
        let props = registry.props.iter().filter(|prop| chunk.area().contains(prop.base_xz()));
        let props = props.map(|&prop| Instance { y: prop.y + self.height_at(prop.x, prop.z), ..self.leaned(prop) });
        let placed = |instance: Instance| {
            let Instance { model, variant, x, y, z, scale, .. } = instance;
            let (orientation, is_prop) = (instance.orientation().to_array(), model >= registry.first_prop);
            PlacedObject { model, variant, x, y, z, orientation, scale, is_prop }
        };
        self.scattered_in(chunk, |_| true).into_iter().chain(props).map(placed).collect()
    }
}
