//! Keeps the world around a camera built: decides what is missing or stale, builds the most urgent of it on all
//! cores, and hands out [`Picture`]s.
//!
//! Work goes in steps of a few milliseconds, each planned afresh from the newest request. So an edit never waits
//! behind work that it made useless.

pub mod camera;
pub mod grove;
pub mod picture;
mod plan;
pub mod quadtree;
pub mod quality;
pub mod stand;
pub mod sunlight;
#[cfg(test)]
mod tests;
pub mod tile;
#[cfg(feature = "editor")]
pub mod worker;

use self::{
    camera::{Camera, distance_to},
    grove::Grove,
    picture::{Patch, Picture},
    plan::{Job, Urgency},
    quadtree::{Focus, TileId},
    quality::Quality,
    stand::Stand,
    sunlight::Sunlight,
    tile::{Relief, Tile},
};
use crate::{
    gpu::Gpu,
    terrain::area::{Area, CHUNK_SIZE, ChunkCoord, Places},
    world::{World, landscape::Landscape},
};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::{collections::HashMap, sync::Arc};

/// Render distances, in chunks.
pub const DEFAULT_DISTANCE: u32 = 64;
pub const MAX_DISTANCE: u32 = 128;

/// About how many samples of eroded land one core takes in 10 ms.
const SAMPLES_PER_FRAME: usize = 50_000;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub world: Arc<World>,
    pub camera: Camera,
    pub quality: Quality,
    /// In chunks.
    pub distance: u32,
    /// Tiles that are no longer needed are kept up to this many bytes.
    pub cache: usize,
    /// Another number throws everything away, and reads heightmaps again.
    pub generation: u32,
}

impl Request {
    pub fn new(world: Arc<World>, camera: Camera, quality: Quality) -> Self {
        Self { world, camera, quality, distance: DEFAULT_DISTANCE, cache: 64 << 20, generation: 0 }
    }

    fn sun_wish(&self, side: usize) -> sunlight::Wish {
        let (sun, sea_level) = (self.world.sun.direction(), self.world.sea.surface());
        sunlight::Wish {
            centre: self.camera.ground_position(),
            range: f64::from(self.distance) * CHUNK_SIZE,
            side,
            sun,
            sea_level,
        }
    }
}

/// Something built, and whether the world has moved on since. It is still shown until it is replaced.
struct Kept<T> {
    value: Arc<T>,
    stale: bool,
    /// The step in which it was last needed.
    needed: u64,
}

pub struct Streamer {
    gpu: Gpu,
    request: Request,
    landscape: Arc<Landscape>,
    focus: Focus,
    /// Always of the present land; `stale` is about their canopy and paint.
    tiles: HashMap<TileId, Kept<Tile>>,
    stands: HashMap<ChunkCoord, Kept<Stand>>,
    grove: Arc<Grove>,
    sunlight: Kept<Sunlight>,
    steps: u64,
    revision: u64,
    /// Something out of view was built since the last request.
    built_unseen: bool,
    pending: usize,
    /// How many tiles have had their land sampled.
    pub reliefs_built: usize,
}

fn fresh<T>(value: T, needed: u64) -> Kept<T> {
    Kept { value: Arc::new(value), stale: false, needed }
}

impl Streamer {
    /// Builds a first, coarse picture.
    pub fn new(gpu: &Gpu, request: &Request) -> Self {
        let landscape = Arc::new(Landscape::lenient(&request.world, None));
        let mut streamer = Self {
            gpu: gpu.clone(),
            request: request.clone(),
            focus: focus(&landscape, request),
            tiles: HashMap::new(),
            stands: HashMap::new(),
            grove: Arc::default(),
            sunlight: fresh(
                Sunlight::build(gpu, &landscape.terrain, &request.sun_wish(sunlight::COARSE_SIDE), None),
                0,
            ),
            landscape,
            steps: 0,
            revision: 0,
            built_unseen: false,
            pending: 1,
            reliefs_built: 0,
        };
        streamer.rebuild(None);
        streamer
    }

    /// Takes up a request. When this returns, the whole view shows the new world, if only coarsely.
    pub fn accept(&mut self, request: &Request) {
        let old = std::mem::replace(&mut self.request, request.clone());
        let (before, world) = (&*old.world, &*request.world);
        // The camera may have turned toward what was built behind it.
        self.revision += u64::from(
            std::mem::take(&mut self.built_unseen)
                || !Arc::ptr_eq(&old.world, &request.world)
                || old.generation != request.generation
                || old.quality != request.quality,
        );
        let regenerate = old.generation != request.generation || old.quality != request.quality;
        let new_land = regenerate || !self.landscape.has_land_of(world);
        if regenerate || !Arc::ptr_eq(&old.world, &request.world) {
            self.landscape = Arc::new(Landscape::lenient(world, (!regenerate).then_some(&self.landscape)));
        }
        self.focus = focus(&self.landscape, request);
        if regenerate {
            self.grove = Arc::new(Grove::default().regrown(&self.gpu, &world.forest));
        }
        if new_land {
            self.sunlight = fresh(
                Sunlight::build(&self.gpu, &self.landscape.terrain, &request.sun_wish(sunlight::COARSE_SIDE), None),
                0,
            );
            self.rebuild(None);
        } else if before.brushwork != world.brushwork {
            self.sunlight.stale = true;
            self.rebuild(Some(before.brushwork.difference(&world.brushwork)));
        }
        // Nothing can stand in for a root.
        let roots = self.focus.roots().filter(|root| !self.tiles.contains_key(root));
        self.run(&roots.map(|root| Job::Relief(root, tile::COARSE)).collect::<Vec<_>>());
        let wish = request.sun_wish(0);
        if !self.sunlight.value.follows_sun(&wish) {
            self.sunlight.value = Arc::new(Sunlight::lit(&self.gpu, self.sunlight.value.maps.clone(), &wish));
        }
        let limits = |world: &World| {
            (
                world.sea.surface(),
                world.surface.sand.reach,
                world.surface.rock.slope,
                world.surface.snow.enabled,
                world.surface.snow.line,
                world.surface.raggedness,
            )
        };
        let replant = before.forest != world.forest || limits(before) != limits(world);
        if replant {
            self.stands.values_mut().for_each(|stand| stand.stale = true);
        }
        if replant || before.surface != world.surface {
            self.tiles.values_mut().for_each(|tile| tile.stale |= replant || tile.value.painted);
        }
    }

    /// Replaces the tiles that touch `changed`, or all, in one go: none of the old land is shown beside the new.
    fn rebuild(&mut self, changed: Option<Area>) {
        // A tile's normals read one sample beyond its edge.
        let touched = |area: Area| {
            changed.is_none_or(|changed| changed.touches(&area.grown(area.size().x / tile::SKETCH as f64)))
        };
        let wanted = self.wanted_tiles();
        self.tiles.retain(|id, _| !touched(id.area()));
        let urgent: Vec<_> = wanted.into_iter().filter(|&(id, in_view)| in_view && touched(id.area())).collect();
        // As fine as the cores can do within a frame. A brush touches so few tiles that they are done in full.
        let affordable =
            |steps: usize| urgent.len() * (steps + 3).pow(2) <= SAMPLES_PER_FRAME * rayon::current_num_threads();
        let steps = match changed {
            Some(_) if urgent.len() <= 24 => tile::FINE,
            _ if affordable(tile::COARSE) => tile::COARSE,
            _ => tile::SKETCH,
        };
        let jobs: Vec<_> = urgent.into_iter().map(|(id, _)| Job::Relief(id, steps)).collect();
        self.stands.iter_mut().for_each(|(chunk, stand)| stand.stale |= touched(chunk.area()));
        self.run(&jobs);
    }

    /// Does the most urgent few jobs, and says whether there were any. Without `all_round`, it leaves what is
    /// out of view.
    pub fn step(&mut self, all_round: bool) -> bool {
        self.steps += 1;
        let forest = &self.request.world.forest;
        if !self.grove.shows(forest) {
            self.grove = Arc::new(self.grove.regrown(&self.gpu, forest));
            self.tiles.values_mut().for_each(|tile| tile.stale = true);
            self.revision += 1;
            return true;
        }
        let plan = self.plan();
        let urgent = plan.partition_point(|(urgency, _)| *urgency < Urgency::OUT_OF_VIEW);
        let (mut jobs, mut cost) = (Vec::new(), 0);
        for &(_, job) in &plan[..if all_round && urgent == 0 { plan.len() } else { urgent }] {
            if cost >= 100 * rayon::current_num_threads() {
                break;
            }
            jobs.push(job);
            cost += job.cost();
        }
        self.pending = urgent.saturating_sub(jobs.len());
        self.run(&jobs);
        self.revision += u64::from(urgent > 0);
        self.built_unseen |= urgent == 0 && !jobs.is_empty();
        self.evict();
        !jobs.is_empty()
    }

    /// Builds all that is in view.
    pub fn settle(&mut self) {
        while self.step(false) {}
    }

    fn run(&mut self, jobs: &[Job]) {
        enum Built {
            Tile(Tile),
            Stand(ChunkCoord, Stand),
            Sunlight(Sunlight),
        }
        let (gpu, landscape, budget) = (&self.gpu, &*self.landscape, self.request.quality.budget());
        let colours = self.grove.colours(&landscape.world.forest);
        let dress = |relief| Built::Tile(Tile::dress(gpu, landscape, &colours, relief));
        let build = |job: &Job| match *job {
            Job::Relief(id, steps) => dress(Arc::new(Relief::build(gpu, &landscape.terrain, id, steps, budget.quads))),
            Job::Dress(id) => dress(self.tiles[&id].value.relief.clone()),
            Job::Stand(chunk) => Built::Stand(chunk, Stand::build(gpu, landscape, chunk)),
            Job::Sunlight => {
                let old = (!self.sunlight.stale).then_some(&*self.sunlight.value);
                Built::Sunlight(Sunlight::build(
                    gpu,
                    &landscape.terrain,
                    &self.request.sun_wish(budget.light_side),
                    old,
                ))
            }
        };
        for built in jobs.par_iter().with_max_len(2).map(build).collect::<Vec<_>>() {
            match built {
                Built::Tile(tile) => drop(self.tiles.insert(tile.relief.id, fresh(tile, self.steps))),
                Built::Stand(chunk, stand) => drop(self.stands.insert(chunk, fresh(stand, self.steps))),
                Built::Sunlight(sunlight) => self.sunlight = fresh(sunlight, self.steps),
            }
        }
        self.reliefs_built += jobs.iter().filter(|job| matches!(job, Job::Relief(..))).count();
    }

    /// Drops the tiles needed longest ago until the rest fit the cache, and the stands left behind.
    fn evict(&mut self) {
        let spare = self.tiles.iter().filter(|(_, tile)| tile.needed < self.steps);
        let mut spare: Vec<_> = spare.map(|(&id, tile)| (tile.needed, id, tile.value.bytes())).collect();
        spare.sort_unstable_by_key(|&(needed, ..)| std::cmp::Reverse(needed));
        let mut kept = 0;
        for (_, id, bytes) in spare {
            kept += bytes;
            if kept > self.request.cache {
                self.tiles.remove(&id);
            }
        }
        let (centre, reach) = (self.focus.centre, self.tree_range() + CHUNK_SIZE / 2.0);
        self.stands.retain(|chunk, _| distance_to(chunk.area(), centre) < reach);
    }

    fn tree_range(&self) -> f64 {
        f64::from(self.request.quality.budget().tree_range(&self.request.world.forest)).min(self.focus.range)
    }

    pub fn picture(&self) -> Picture {
        let mut patches = Vec::with_capacity(self.tiles.len());
        for root in self.focus.roots().filter_map(|root| self.tiles.get(&root)) {
            self.cover(&root.value, &root.value, &mut patches);
        }
        patches.sort_by_cached_key(|patch| distance_to(patch.area, self.focus.centre) as u32);
        Picture {
            landscape: self.landscape.clone(),
            quality: self.request.quality,
            focus: self.focus,
            patches,
            stands: self.stands.iter().map(|(&chunk, stand)| (chunk, stand.value.clone())).collect(),
            grove: self.grove.clone(),
            sunlight: self.sunlight.value.clone(),
            pending: self.pending,
            revision: self.revision,
        }
    }

    /// Covers `tile`'s ground with the finest that is built. A missing tile leaves no hole: its parent stands in.
    fn cover(&self, tile: &Arc<Tile>, parent: &Arc<Tile>, patches: &mut Vec<Patch>) {
        let id = tile.relief.id;
        let patch = |quarter, area| Patch { tile: tile.clone(), parent: parent.clone(), quarter, area };
        let finer = |child: TileId| self.tiles.get(&child).filter(|_| self.focus.wants(child));
        let Some(children) = id.children().filter(|children| children.iter().any(|&child| finer(child).is_some()))
        else {
            return patches.push(patch(None, id.area()));
        };
        for (quarter, child) in children.into_iter().enumerate() {
            match finer(child) {
                Some(child) => self.cover(&child.value, tile, patches),
                None if self.focus.reaches(child) => patches.push(patch(Some(quarter), child.area())),
                None => {}
            }
        }
    }
}

fn focus(landscape: &Landscape, request: &Request) -> Focus {
    let (eye, centre) = (request.camera.position, request.camera.ground_position());
    let above = (eye.y - f64::from(landscape.height_at(eye.x, eye.z))).abs();
    // A spiral of probes finds a slope that is nearer than the ground below.
    let probe =
        |index: u32| centre + DVec2::from_angle(f64::from(index) * 2.4) * above * (f64::from(index) / 128.0).sqrt();
    let (xs, zs): (Vec<_>, Vec<_>) = (0..128).map(|index| (probe(index).x, probe(index).y)).unzip();
    let heights = landscape.terrain.heights(Places::Points { xs: &xs, zs: &zs });
    let distances = (0..xs.len()).map(|index| eye.distance(DVec3::new(xs[index], heights[index].into(), zs[index])));
    Focus {
        centre,
        clearance: distances.fold(above, f64::min),
        split: request.quality.budget().split,
        range: f64::from(request.distance) * CHUNK_SIZE,
    }
}
