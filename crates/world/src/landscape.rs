//! A world made ready for queries: how high the ground is at a position, and what stands there.

use crate::{
    Instance, PlacedTree, World,
    clearing::is_cleared,
    forest::{placer::ForestPlacer, tree_placer::TreePlacer},
    inputs::ScatterInputs,
    lean::lean_with_slope,
    model_registry::ModelRegistry,
    scatter::{placer::ScatterPlacer, settings::Scatter, survey::ChunkSurvey},
    surface::{materials::stack::MaterialStack, painter::GroundPainter, palette::Palette},
};
use std::sync::Arc;
use timberline_core::Result;
use timberline_terrain::{
    Terrain,
    area::{Area, ChunkCoord, SamplePoints},
    heightfield::Heightfield,
    masks::{channel::MaskLand, on_terrain::TerrainChannels},
    regions::RegionMask,
    solid::field::SolidField,
};

/// The land and forest of a [`World`]. It can be shared between threads.
pub struct Landscape {
    #[doc(hidden)]
    pub world: World,
    #[doc(hidden)]
    pub terrain: Terrain,
    /// The 3D shape of the caves and overhangs, or `None` if the land is a plain heightfield.
    #[doc(hidden)]
    pub solid: Option<SolidField>,
    #[doc(hidden)]
    pub forest_placer: ForestPlacer,
    #[doc(hidden)]
    pub model_registry: ModelRegistry,
    #[doc(hidden)]
    pub materials: MaterialStack,
    scatter: Option<ScatterInputs>,
    palette: Palette,
    biome_palettes: Vec<(Arc<RegionMask>, Palette)>,
}

impl Landscape {
    /// Builds the landscape of `world`. Fails if a file that the world refers to cannot be read.
    pub fn new(world: &World) -> Result<Self> {
        let landscape = Self::new_lenient(world, None);
        let heightmap_faults = landscape.terrain.faults().map(|(_, fault)| fault);
        let other_faults = [
            &landscape.terrain.masks().faults,
            &landscape.materials.faults,
            &landscape.model_registry.faults,
            &landscape.model_registry.picture_faults,
        ]
        .into_iter()
        .flatten();
        let first = heightmap_faults.chain(other_faults.map(|(_, fault)| fault)).next().cloned();
        first.map_or(Ok(landscape), Err)
    }

    /// Builds the landscape of `world`, leaving out any file that cannot be read. It reuses whatever is still valid in
    /// `previous`.
    #[doc(hidden)]
    pub fn new_lenient(world: &World, previous: Option<&Self>) -> Self {
        Self::after_edit(world, previous, false)
    }

    /// Like [`Landscape::new_lenient`]. With `preview`, the rivers of `previous` stay where they are, even if `world`
    /// would move them.
    #[doc(hidden)]
    pub fn after_edit(world: &World, previous: Option<&Self>, preview: bool) -> Self {
        let terrain = match previous {
            Some(old) => old.terrain.edited(world.terrain_settings(), preview),
            None => Terrain::new(world.terrain_settings()),
        };
        let (regions, masks) = (terrain.regions(), terrain.masks());
        let forests = world.forest_inputs();
        let biome_forest = |(region, forest): &(usize, _)| (regions.0[*region].clone(), TreePlacer::new(forest, masks));
        let palettes = world.palettes();
        let biome_palette = |&(region, palette): &(usize, Palette)| (regions.0[region].clone(), palette);
        let materials = MaterialStack::new(&world.surface.materials, masks);
        Self {
            world: world.clone(),
            solid: world.solid(),
            forest_placer: ForestPlacer {
                own: TreePlacer::new(&forests.own, masks),
                mask: masks.named(&world.forest.mask),
                biomes: forests.biomes.iter().map(biome_forest).collect(),
            },
            model_registry: ModelRegistry::new(world, previous.map(|old| &old.model_registry)),
            scatter: world.scatter_inputs(),
            palette: materials.recoloured(palettes.own),
            materials,
            biome_palettes: palettes.biomes.iter().map(biome_palette).collect(),
            terrain,
        }
    }

    /// The height of the ground in metres, `x` metres east and `z` metres south of the origin.
    pub fn height_at(&self, x: f64, z: f64) -> f32 {
        self.terrain.height_at(x, z)
    }

    /// Whether there is earth or rock at a point, where `y` is its height in metres. Unlike [`Landscape::height_at`],
    /// this accounts for caves, tunnels, arches and undercuts.
    pub fn is_solid(&self, x: f64, y: f32, z: f64) -> bool {
        match &self.solid {
            Some(solid) => solid.is_solid(&self.terrain, glam::DVec3::new(x, y.into(), z)),
            None => y < self.height_at(x, z),
        }
    }

    /// The trees whose trunks stand in a chunk. Outside the world there are none.
    pub fn trees_in_chunk(&self, x: i32, z: i32) -> Vec<PlacedTree> {
        let placed = |tree| PlacedTree::from_instance(tree, self.model_registry.growth_form(&tree));
        self.tree_instances(ChunkCoord { x, z }).into_iter().map(placed).collect()
    }

    /// The trees of a chunk, in the form that rocks, plants and props also have.
    #[doc(hidden)]
    pub fn tree_instances(&self, chunk: ChunkCoord) -> Vec<Instance> {
        if chunk.is_in_world() { self.trees_within(&self.terrain, chunk.area()) } else { Vec::new() }
    }

    /// The trees whose trunks stand in `area`. `terrain` is the landscape's own terrain, or a draft of it.
    pub(crate) fn trees_within(&self, terrain: &Terrain, area: Area) -> Vec<Instance> {
        self.settle(terrain, self.forest_placer.trees_in(terrain, area))
    }

    /// Drops the instances that would stand in a prop, over a hole or under an arch. The rest get a variant that their
    /// model has, and lean with the slope if they should.
    fn settle(&self, terrain: &Terrain, mut instances: Vec<Instance>) -> Vec<Instance> {
        let models = &self.model_registry;
        if !models.footprints.is_empty() {
            instances.retain(|instance| !is_cleared(instance, models.is_tree(instance.model), &models.footprints));
        }
        if let Some(solid) = &self.solid {
            let (xs, zs): (Vec<_>, Vec<_>) = instances.iter().map(|instance| (instance.x, instance.z)).unzip();
            let mut firm = solid.can_stand_at(terrain, &xs, &zs).into_iter();
            instances.retain(|_| firm.next() == Some(true));
        }
        models.reset_missing_variants(&mut instances);
        lean_with_slope(&mut instances, models, terrain);
        instances
    }

    /// One of the registry's props, leaning with the slope under it if it should.
    #[doc(hidden)]
    pub fn leaned(&self, mut prop: Instance) -> Instance {
        lean_with_slope(std::slice::from_mut(&mut prop), &self.model_registry, &self.terrain);
        prop
    }

    /// The instances in a chunk of each scatter that `wanted` accepts.
    #[doc(hidden)]
    pub fn scattered_in(&self, chunk: ChunkCoord, wanted: impl Fn(&Scatter) -> bool) -> Vec<Instance> {
        self.scattered_within(chunk, |scatter| wanted(scatter).then(|| chunk.area()))
    }

    /// The instances in a chunk of each scatter, as far as they are in the area that `wanted` gives for it.
    #[doc(hidden)]
    pub fn scattered_within(&self, chunk: ChunkCoord, wanted: impl Fn(&Scatter) -> Option<Area>) -> Vec<Instance> {
        let area = chunk.area();
        let Some(ScatterInputs { ref scatters, seed, sea_level, has_winter_snow, .. }) = self.scatter else {
            return Vec::new();
        };
        let may_cover = |name: &str| self.terrain.regions().named(name).is_none_or(|region| region.may_cover(area));
        let broadleaves: Vec<_> =
            self.world.all_species().map(|(species, _)| !species.tree.leaves.shape.is_needle()).collect();
        let mut survey = None;
        let mut instances = Vec::new();
        for (scatter, model_index) in scatters.iter().zip(self.model_registry.first_scatter..) {
            let Some(wanted) = wanted(scatter).filter(|wanted| wanted.intersects(&area)) else { continue };
            if scatter.enabled && scatter.amount > 0.0 && may_cover(&scatter.region) {
                let survey = survey.get_or_insert_with(|| {
                    ChunkSurvey::new(&self.painter(), &self.forest_placer, &broadleaves, sea_level, area)
                });
                ScatterPlacer { scatter, model_index, world_seed: seed, sea_level, has_winter_snow }.place_instances(
                    &self.terrain,
                    Area { min: wanted.min.max(area.min), max: wanted.max.min(area.max) },
                    survey,
                    &mut instances,
                );
            }
        }
        self.settle(&self.terrain, instances)
    }

    /// The height at each point of the ground, or of the river, lake or sea that covers it.
    #[doc(hidden)]
    pub fn surface_heights(&self, points: SamplePoints) -> Vec<f32> {
        let [_, inland] = self.terrain.heights_and_water(points);
        inland.into_iter().map(|height| height.max(self.world.sea.surface())).collect()
    }

    /// The value of each of the world's masks at each sample of `field`, in the order of the world's list.
    #[doc(hidden)]
    pub fn mask_values(&self, field: &Heightfield) -> Vec<Vec<f32>> {
        self.painter()
            .with_land(field, &|_| None, |land| self.terrain.masks().all().map(|mask| mask.values(land)).collect())
    }

    /// What one rule of the mask called `mask` measures at each point, before its range is applied. The list is empty
    /// if there is no such rule.
    #[doc(hidden)]
    pub fn measure_rule(&self, mask: &str, rule: usize, points: SamplePoints) -> Vec<f32> {
        /// The land is simplified as for a picture of the points' area with this many samples along its side.
        const SAMPLES: f64 = 256.0;
        let terrain = &self.terrain.simplified(points.area().size().max_element().max(0.0) / SAMPLES);
        let forest = || self.forest_placer.density_at(terrain, points);
        let land = TerrainChannels::at_points(terrain, points).with_forest(&forest);
        self.terrain.masks().named(mask).map(|mask| mask.measure(rule, &land)).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn painter(&self) -> GroundPainter<'_> {
        let tree_density = |field: &_, land: &dyn MaskLand| self.forest_placer.density_on(&self.terrain, field, land);
        GroundPainter {
            terrain: &self.terrain,
            palette: self.palette,
            biomes: &self.biome_palettes,
            materials: &self.materials,
            inland_water: self.world.sea.inland.own(),
            tree_density: Box::new(tree_density),
        }
    }

    /// The mean sRGB colour of the material at `index` in the stack.
    #[doc(hidden)]
    pub fn material_colour(&self, index: usize) -> glam::Vec3 {
        self.materials.colour_of(index, &self.palette)
    }
}
