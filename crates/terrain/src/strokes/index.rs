//! Finds the strokes under an area and applies them.
//!
//! A Smooth stroke needs the land as it was before that stroke, at the nodes of a lattice. Strokes of the same radius
//! share their nodes. Each node is cached with the number of strokes that have been applied to it, so no stroke is
//! applied to a node twice.

use super::{MATERIAL_COUNT, MAX_MATERIALS, Stroke, Strokes, Tool, bounds, smooth::BlurredHeights};
use crate::{
    area::{Area, SamplePoints},
    spatial_index::SpatialHash,
};
use glam::DVec2;
use std::{
    collections::HashMap,
    ops::Range,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};
use timberline_core::{locking::lock, math::lerp, progress::StopSignal};

/// The cache of lattice nodes is emptied once it has more than this many, which take about 40 MB.
const MAX_NODES: usize = 900_000;

/// The land that the strokes are applied to.
#[derive(Clone, Copy)]
pub struct UpstreamLand<'a> {
    /// Samples the heights of the land without these strokes.
    pub heights: &'a dyn Fn(SamplePoints) -> Vec<f32>,
    /// Once this signal is raised, sculpting ends early, and its result must be discarded.
    pub stop: &'a StopSignal,
}

/// A stroke in its position in the list, with the work that is cached for it.
struct IndexedStroke {
    stroke: Arc<Stroke>,
    area: Area,
    /// Identifies the list of strokes up to this one. The id changes if this stroke or any earlier one does.
    id: u64,
    /// For a Smooth stroke: the blurred land under it, as it was before the stroke. This is computed on first use.
    blurred: OnceLock<BlurredHeights>,
}

impl IndexedStroke {
    fn new(stroke: &Arc<Stroke>) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Relaxed);
        Arc::new(Self { stroke: stroke.clone(), area: stroke.area(), id, blurred: OnceLock::new() })
    }
}

/// The cached height of a lattice node after the first `stroke_count` strokes.
#[derive(Clone, Copy)]
struct LatticeNode {
    height: f32,
    stroke_count: u32,
    /// The id of the last stroke that was applied.
    last_id: u64,
}

/// The cached nodes, keyed by the bits of their x and z.
type LatticeNodes = HashMap<[u64; 2], LatticeNode>;

/// A list of strokes, with a spatial index and the caches that smoothing needs.
#[derive(Default)]
pub struct StrokeIndex {
    strokes: Vec<Arc<IndexedStroke>>,
    /// Indices into `strokes`, in ascending order within each bucket.
    grid: SpatialHash<usize>,
    nodes: Arc<Mutex<LatticeNodes>>,
}

impl StrokeIndex {
    pub fn new(strokes: &Strokes) -> Self {
        Self::default().edited(strokes)
    }

    /// An index of `strokes` on the same land. It keeps the cached work for the strokes that both lists start with.
    pub fn edited(&self, strokes: &Strokes) -> Self {
        let wanted = strokes.as_slice();
        let same = |(indexed, stroke): &(&Arc<IndexedStroke>, &Arc<Stroke>)| {
            Arc::ptr_eq(&indexed.stroke, stroke) || indexed.stroke == **stroke
        };
        let shared = self.strokes.iter().zip(wanted).take_while(same).count();
        let mut strokes = self.strokes[..shared].to_vec();
        strokes.extend(wanted[shared..].iter().map(IndexedStroke::new));
        let mut grid = SpatialHash::default();
        for (stroke_index, indexed) in strokes.iter().enumerate().filter(|(_, indexed)| !indexed.stroke.dabs.is_empty())
        {
            grid.bucket_for(indexed.area).push(stroke_index);
        }
        Self { strokes, grid, nodes: self.nodes.clone() }
    }

    /// Whether no stroke has any dabs.
    pub fn is_empty(&self) -> bool {
        self.grid.is_empty()
    }

    /// The indices of the strokes that use one of `tools` and may affect `points`, in ascending order.
    fn strokes_near(&self, points: SamplePoints, tools: &[Tool]) -> Vec<usize> {
        if self.is_empty() { Vec::new() } else { self.touching(points.area(), 0..usize::MAX, tools) }
    }

    /// The indices within `range` of the strokes that use one of `tools` and overlap `area`, in ascending order.
    fn touching(&self, area: Area, range: Range<usize>, tools: &[Tool]) -> Vec<usize> {
        let mut found = Vec::new();
        for bucket in self.grid.near(area) {
            let [start, end] =
                [range.start, range.end].map(|limit| bucket.partition_point(|&stroke_index| stroke_index < limit));
            found.extend(bucket[start..end].iter().filter(|&&stroke_index| {
                let indexed = &self.strokes[stroke_index];
                indexed.area.intersects(&area) && tools.contains(&indexed.stroke.tool)
            }));
        }
        found.sort_unstable();
        found
    }

    /// Applies the strokes that shape the ground. Smooth and Flatten also fade out the ridge map.
    pub fn sculpt(
        &self,
        points: SamplePoints,
        heights: &mut [f32],
        mut ridges: Option<&mut [f32]>,
        land: UpstreamLand,
    ) {
        let mut targets = Vec::new();
        for stroke_index in self.strokes_near(points, &Tool::SCULPTING) {
            if land.stop.is_raised() {
                return;
            }
            self.apply(stroke_index, points, heights, ridges.as_deref_mut(), &mut targets, || {
                self.blurred(stroke_index, land)
            });
        }
    }

    /// Applies one sculpting stroke. `targets` is scratch space that caches each point's blurred height, with the index
    /// of the stroke that it was computed for.
    fn apply<'a>(
        &self,
        stroke_index: usize,
        points: SamplePoints,
        heights: &mut [f32],
        mut ridges: Option<&mut [f32]>,
        targets: &mut Vec<(usize, f32)>,
        blurred: impl Fn() -> Option<&'a BlurredHeights>,
    ) {
        let stroke = &self.strokes[stroke_index].stroke;
        if stroke.tool == Tool::Smooth {
            targets.resize(heights.len(), (usize::MAX, 0.0));
        }
        stroke.for_each_dab_point(points, |index, point, weight| {
            let target = match stroke.tool {
                Tool::Smooth if targets[index].0 == stroke_index => targets[index].1,
                Tool::Smooth => {
                    let Some(blurred) = blurred() else { return };
                    targets[index] = (stroke_index, blurred.at(point));
                    targets[index].1
                }
                Tool::Flatten => stroke.level,
                _ => {
                    heights[index] += stroke.lift() * weight;
                    return;
                }
            };
            heights[index] = lerp(heights[index], target, weight);
            if let Some(ridges) = &mut ridges {
                ridges[index] *= 1.0 - weight;
            }
        });
    }

    /// The blurred land under a Smooth stroke, or `None` if the work was stopped.
    ///
    /// The stroke depends on the earlier Smooth strokes near it, and those on earlier ones again. The chain can be
    /// thousands long, so it is walked with an explicit stack and not by recursion.
    fn blurred(&self, stroke_index: usize, land: UpstreamLand) -> Option<&BlurredHeights> {
        let wanted = &self.strokes[stroke_index].blurred;
        if wanted.get().is_none() {
            let mut pending = vec![stroke_index];
            while let Some(&next) = pending.last().filter(|_| !land.stop.is_raised()) {
                match self.blur(next, land) {
                    Ok(()) => _ = pending.pop(),
                    Err(earlier) => pending.extend(earlier.into_iter().rev()),
                }
            }
        }
        wanted.get()
    }

    /// Blurs the land under a Smooth stroke. If earlier Smooth strokes must be blurred first, it returns their indices
    /// as the error.
    fn blur(&self, stroke_index: usize, land: UpstreamLand) -> Result<(), Vec<usize>> {
        let indexed = &self.strokes[stroke_index];
        let mut cache = lock(&self.nodes);
        if indexed.blurred.get().is_some() {
            return Ok(());
        }
        let [xs, zs] = &BlurredHeights::lattice(&indexed.stroke);
        let points: Vec<_> = zs.iter().flat_map(|&z| xs.iter().map(move |&x| DVec2::new(x, z))).collect();
        let key = |point: &DVec2| point.to_array().map(f64::to_bits);
        let is_valid = |node: &&LatticeNode| {
            node.stroke_count as usize <= stroke_index
                && self.strokes[node.stroke_count as usize - 1].id == node.last_id
        };
        let cached: Vec<_> = points.iter().map(|point| cache.get(&key(point)).filter(is_valid).copied()).collect();
        // The number of strokes that each node's cached height already includes.
        let applied: Vec<_> = cached.iter().map(|node| node.map_or(0, |node| node.stroke_count as usize)).collect();

        // Earlier strokes that merely share nodes with this one are blurred first too. So no cached node ever includes
        // a stroke that comes after one that still needs it.
        let near = indexed.area.grown(BlurredHeights::sharing_distance(&indexed.stroke));
        let unapplied = self.touching(near, applied.iter().copied().min().unwrap_or(0)..stroke_index, &Tool::SCULPTING);
        let needs_blur = |&other: &usize| {
            let other = &self.strokes[other];
            other.stroke.tool == Tool::Smooth && other.blurred.get().is_none()
        };
        let earlier: Vec<_> = unapplied.iter().copied().filter(needs_blur).collect();
        if !earlier.is_empty() {
            return Err(earlier);
        }

        let upstream_heights =
            if applied.contains(&0) { (land.heights)(SamplePoints::Grid { xs, zs }) } else { Vec::new() };
        let start = |index: usize| cached[index].map_or_else(|| upstream_heights[index], |node| node.height);
        let mut heights: Vec<_> = (0..points.len()).map(start).collect();
        self.catch_up(&points, &mut heights, &applied, &unapplied);

        if cache.len() > MAX_NODES {
            cache.clear();
        }
        if let Some(last) = self.strokes[..stroke_index].last() {
            for (point, &height) in points.iter().zip(&heights) {
                cache.insert(key(point), LatticeNode { height, stroke_count: stroke_index as u32, last_id: last.id });
            }
        }
        indexed.blurred.get_or_init(|| BlurredHeights::new(&indexed.stroke, xs, zs, heights));
        Ok(())
    }

    /// Brings the `heights` at `nodes` up to date with `strokes`. Each stroke is applied only to the nodes whose count
    /// in `applied` shows that they lack it. The Smooth strokes must be blurred already.
    fn catch_up(&self, nodes: &[DVec2], heights: &mut [f32], applied: &[usize], strokes: &[usize]) {
        // With the nodes that are furthest behind sorted first, each stroke applies to a prefix of the list.
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by_key(|&index| applied[index]);
        let (xs, zs): (Vec<_>, Vec<_>) = order.iter().map(|&index| (nodes[index].x, nodes[index].y)).unzip();
        let mut sorted: Vec<_> = order.iter().map(|&index| heights[index]).collect();
        let mut targets = Vec::new();
        for &stroke_index in strokes {
            let behind = order.partition_point(|&index| applied[index] <= stroke_index);
            let points = SamplePoints::Points { xs: &xs[..behind], zs: &zs[..behind] };
            self.apply(stroke_index, points, &mut sorted, None, &mut targets, || {
                self.strokes[stroke_index].blurred.get()
            });
        }
        for (index, height) in order.into_iter().zip(sorted) {
            heights[index] = height;
        }
    }

    /// The painted weight of each material at each point: the built-in ones, and then those with the names in `added`.
    /// Returns `None` if no Paint or Erase stroke is near.
    pub fn paint(&self, points: SamplePoints, added: &[&str]) -> Option<Vec<[f32; MAX_MATERIALS]>> {
        let stroke_indices = self.strokes_near(points, &[Tool::Paint, Tool::Erase]);
        if stroke_indices.is_empty() {
            return None;
        }
        let mut paint = vec![[0.0; MAX_MATERIALS]; points.count()];
        for stroke in stroke_indices.into_iter().map(|stroke_index| &self.strokes[stroke_index].stroke) {
            let material = match added.iter().position(|name| *name == stroke.added_material) {
                Some(number) => MATERIAL_COUNT + number,
                None if stroke.added_material.is_empty() || stroke.tool == Tool::Erase => stroke.material as usize,
                // The stroke's material has been removed from the world.
                None => continue,
            };
            stroke.for_each_dab_point(points, |index, _, weight| {
                paint[index] = paint[index].map(|amount| amount * (1.0 - weight));
                if stroke.tool == Tool::Paint {
                    paint[index][material] += weight;
                }
            });
        }
        Some(paint)
    }

    /// The effect of the forest brushes at each point, from -1 where it is cleared to 1 where it is planted. Returns
    /// `None` if no Plant or Clear stroke is near.
    pub fn planting(&self, points: SamplePoints) -> Option<Vec<f32>> {
        let stroke_indices = self.strokes_near(points, &[Tool::Plant, Tool::Clear]);
        if stroke_indices.is_empty() {
            return None;
        }
        let mut planting = vec![0.0; points.count()];
        for stroke in stroke_indices.into_iter().map(|stroke_index| &self.strokes[stroke_index].stroke) {
            let target = if stroke.tool == Tool::Plant { 1.0 } else { -1.0 };
            stroke.for_each_dab_point(points, |index, _, weight| {
                planting[index] = lerp(planting[index], target, (2.0 * weight).min(1.0));
            });
        }
        Some(planting)
    }

    /// Each species that was planted by name near `points`, with its share of the trees at each point.
    pub fn planted_species(&self, points: SamplePoints) -> Vec<(&str, Vec<f32>)> {
        let mut planted: Vec<(&str, Vec<f32>)> = Vec::new();
        for stroke_index in self.strokes_near(points, &[Tool::Plant, Tool::Clear]) {
            let stroke = &self.strokes[stroke_index].stroke;
            let species_name = if stroke.tool == Tool::Plant { stroke.species.as_str() } else { "" };
            if !species_name.is_empty() && planted.iter().all(|(name, _)| *name != species_name) {
                planted.push((species_name, vec![0.0; points.count()]));
            }
            for (name, shares) in &mut planted {
                let target = f32::from(*name == species_name);
                stroke.for_each_dab_point(points, |index, _, weight| {
                    shares[index] = lerp(shares[index], target, (4.0 * weight).min(1.0));
                });
            }
        }
        // The order of the species must not depend on which other points were asked for.
        planted.sort_by_key(|(name, _)| *name);
        planted
    }

    /// Widens `upstream`, the bounds of the land without strokes, by what the strokes can do within `region`.
    pub fn bounds(&self, region: Area, upstream: (f32, f32)) -> (f32, f32) {
        bounds::bounds_within(region, upstream, self.strokes.iter().map(|indexed| &*indexed.stroke))
    }
}
