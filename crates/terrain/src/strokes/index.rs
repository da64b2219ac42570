//! Finds the strokes under a piece of ground and applies them.
//!
//! A Smooth stroke needs the land as it was before it, at the nodes of a lattice. Strokes of one radius share their
//! nodes, and each node remembers how many strokes it has seen, so no stroke is applied to a node twice.

use super::{MATERIALS, Stroke, Strokes, Tool, bounds, smooth::Blurred};
use crate::{
    area::{Area, SamplePoints},
    buckets::Buckets,
};
use glam::DVec2;
use std::{
    collections::HashMap,
    ops::Range,
    sync::{
        Arc, Mutex, OnceLock, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};
use timberline_core::{math::lerp, progress::StopSignal};

/// More remembered nodes than this are forgotten. They take about 40 MB.
const MAX_NODES: usize = 900_000;

/// What sculpting works on.
#[derive(Clone, Copy)]
pub struct Unsculpted<'a> {
    /// The land without strokes.
    pub heights: &'a dyn Fn(SamplePoints) -> Vec<f32>,
    /// Once it is raised, sculpting ends early and its result is worthless.
    pub stop: &'a StopSignal,
}

/// A stroke on top of all those before it.
struct Laid {
    stroke: Arc<Stroke>,
    area: Area,
    /// Differs if this stroke, or any before it, does.
    id: u64,
    /// For a Smooth stroke, once needed: the blurred land under it as it was before the stroke.
    blurred: OnceLock<Blurred>,
}

impl Laid {
    fn new(stroke: &Arc<Stroke>) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Relaxed);
        Arc::new(Self { stroke: stroke.clone(), area: stroke.area(), id, blurred: OnceLock::new() })
    }
}

/// The height of a lattice's node after the first `strokes` strokes.
#[derive(Clone, Copy)]
struct LatticeNode {
    height: f32,
    strokes: u32,
    /// The id of the last of those.
    last: u64,
}

/// By the bits of their x and z.
type LatticeNodes = HashMap<[u64; 2], LatticeNode>;

#[derive(Default)]
pub struct StrokeIndex {
    strokes: Vec<Arc<Laid>>,
    /// Stroke numbers, ascending in each bucket.
    numbers: Buckets<usize>,
    nodes: Arc<Mutex<LatticeNodes>>,
}

impl StrokeIndex {
    pub fn new(strokes: &Strokes) -> Self {
        Self::default().continued(strokes)
    }

    /// A canvas for other strokes on the same land, which keeps the work done for those that both share.
    pub fn continued(&self, strokes: &Strokes) -> Self {
        let wanted = strokes.as_slice();
        let same =
            |(laid, stroke): &(&Arc<Laid>, &Arc<Stroke>)| Arc::ptr_eq(&laid.stroke, stroke) || laid.stroke == **stroke;
        let shared = self.strokes.iter().zip(wanted).take_while(same).count();
        let mut strokes = self.strokes[..shared].to_vec();
        strokes.extend(wanted[shared..].iter().map(Laid::new));
        let mut numbers = Buckets::default();
        for (number, laid) in strokes.iter().enumerate().filter(|(_, laid)| !laid.stroke.dabs.is_empty()) {
            numbers.bucket_for(laid.area).push(number);
        }
        Self { strokes, numbers, nodes: self.nodes.clone() }
    }

    pub fn is_blank(&self) -> bool {
        self.numbers.is_empty()
    }

    /// The strokes of the given tools that may touch `places`, in order.
    fn under(&self, places: SamplePoints, tools: &[Tool]) -> Vec<usize> {
        if self.is_blank() { Vec::new() } else { self.touching(places.area(), 0..usize::MAX, tools) }
    }

    /// Those among the strokes `range`, of the given tools, that touch `area`, in order.
    fn touching(&self, area: Area, range: Range<usize>, tools: &[Tool]) -> Vec<usize> {
        let mut found = Vec::new();
        for bucket in self.numbers.near(area) {
            let [start, end] = [range.start, range.end].map(|limit| bucket.partition_point(|&number| number < limit));
            found.extend(bucket[start..end].iter().filter(|&&number| {
                let laid = &self.strokes[number];
                laid.area.touches(&area) && tools.contains(&laid.stroke.tool)
            }));
        }
        found.sort_unstable();
        found
    }

    /// Applies the strokes that shape the ground. Levelling also wipes out the ridges of erosion.
    pub fn sculpt(&self, places: SamplePoints, heights: &mut [f32], mut ridges: Option<&mut [f32]>, land: Unsculpted) {
        let mut goals = Vec::new();
        for number in self.under(places, &Tool::SCULPTING) {
            if land.stop.is_raised() {
                return;
            }
            self.apply(number, places, heights, ridges.as_deref_mut(), &mut goals, || self.blurred(number, land));
        }
    }

    /// Applies one stroke. `goals` is room for each place's blurred height, with the stroke that it is of.
    fn apply<'a>(
        &self,
        number: usize,
        places: SamplePoints,
        heights: &mut [f32],
        mut ridges: Option<&mut [f32]>,
        goals: &mut Vec<(usize, f32)>,
        blurred: impl Fn() -> Option<&'a Blurred>,
    ) {
        let stroke = &self.strokes[number].stroke;
        if stroke.tool == Tool::Smooth {
            goals.resize(heights.len(), (usize::MAX, 0.0));
        }
        stroke.dab(places, |index, point, weight| {
            let goal = match stroke.tool {
                Tool::Smooth if goals[index].0 == number => goals[index].1,
                Tool::Smooth => {
                    let Some(blurred) = blurred() else { return };
                    goals[index] = (number, blurred.at(point));
                    goals[index].1
                }
                Tool::Flatten => stroke.level,
                _ => {
                    heights[index] += stroke.lift() * weight;
                    return;
                }
            };
            heights[index] = lerp(heights[index], goal, weight);
            if let Some(ridges) = &mut ridges {
                ridges[index] *= 1.0 - weight;
            }
        });
    }

    /// A Smooth stroke needs the earlier ones near it, and they theirs. The chain can be thousands long, so it is
    /// walked with a list, not by recursion. None if the work was stopped.
    fn blurred(&self, number: usize, land: Unsculpted) -> Option<&Blurred> {
        let wanted = &self.strokes[number].blurred;
        if wanted.get().is_none() {
            let mut waiting = vec![number];
            while let Some(&next) = waiting.last().filter(|_| !land.stop.is_raised()) {
                match self.blur(next, land) {
                    Ok(()) => _ = waiting.pop(),
                    Err(earlier) => waiting.extend(earlier.into_iter().rev()),
                }
            }
        }
        wanted.get()
    }

    /// Blurs the land under a Smooth stroke, or returns the Smooth strokes that must have theirs first.
    fn blur(&self, number: usize, land: Unsculpted) -> Result<(), Vec<usize>> {
        let laid = &self.strokes[number];
        let mut remembered = self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        if laid.blurred.get().is_some() {
            return Ok(());
        }
        let [xs, zs] = &Blurred::lattice(&laid.stroke);
        let points: Vec<_> = zs.iter().flat_map(|&z| xs.iter().map(move |&x| DVec2::new(x, z))).collect();
        let key = |point: &DVec2| point.to_array().map(f64::to_bits);
        let holds = |node: &&LatticeNode| {
            node.strokes as usize <= number && self.strokes[node.strokes as usize - 1].id == node.last
        };
        let known: Vec<_> = points.iter().map(|point| remembered.get(&key(point)).filter(holds).copied()).collect();
        let seen: Vec<_> = known.iter().map(|node| node.map_or(0, |node| node.strokes as usize)).collect();

        // Strokes that only share nodes with this one come first too, so that no node is ever ahead of a stroke.
        let near = laid.area.grown(Blurred::sharing_distance(&laid.stroke));
        let unseen = self.touching(near, seen.iter().copied().min().unwrap_or(0)..number, &Tool::SCULPTING);
        let unready = |&other: &usize| {
            let other = &self.strokes[other];
            other.stroke.tool == Tool::Smooth && other.blurred.get().is_none()
        };
        let earlier: Vec<_> = unseen.iter().copied().filter(unready).collect();
        if !earlier.is_empty() {
            return Err(earlier);
        }

        let natural = if seen.contains(&0) { (land.heights)(SamplePoints::Grid { xs, zs }) } else { Vec::new() };
        let start = |index: usize| known[index].map_or_else(|| natural[index], |node| node.height);
        let mut heights: Vec<_> = (0..points.len()).map(start).collect();
        self.catch_up(&points, &mut heights, &seen, &unseen);

        if remembered.len() > MAX_NODES {
            remembered.clear();
        }
        if let Some(last) = self.strokes[..number].last() {
            for (point, &height) in points.iter().zip(&heights) {
                remembered.insert(key(point), LatticeNode { height, strokes: number as u32, last: last.id });
            }
        }
        laid.blurred.get_or_init(|| Blurred::new(&laid.stroke, xs, zs, heights));
        Ok(())
    }

    /// Applies each of `strokes` to the points that have not `seen` it. The Smooth ones must be blurred already.
    fn catch_up(&self, points: &[DVec2], heights: &mut [f32], seen: &[usize], strokes: &[usize]) {
        // With the points that are furthest behind first, each stroke applies to a run from the start.
        let mut order: Vec<_> = (0..points.len()).collect();
        order.sort_by_key(|&index| seen[index]);
        let (xs, zs): (Vec<_>, Vec<_>) = order.iter().map(|&index| (points[index].x, points[index].y)).unzip();
        let mut sorted: Vec<_> = order.iter().map(|&index| heights[index]).collect();
        let mut goals = Vec::new();
        for &number in strokes {
            let behind = order.partition_point(|&index| seen[index] <= number);
            let places = SamplePoints::Points { xs: &xs[..behind], zs: &zs[..behind] };
            self.apply(number, places, &mut sorted, None, &mut goals, || self.strokes[number].blurred.get());
        }
        for (index, height) in order.into_iter().zip(sorted) {
            heights[index] = height;
        }
    }

    /// How much of each material is painted on each place, if any is.
    pub fn paint(&self, places: SamplePoints) -> Option<Vec<[f32; MATERIALS]>> {
        let numbers = self.under(places, &[Tool::Paint, Tool::Erase]);
        if numbers.is_empty() {
            return None;
        }
        let mut paint = vec![[0.0; MATERIALS]; places.count()];
        for stroke in numbers.into_iter().map(|number| &self.strokes[number].stroke) {
            stroke.dab(places, |index, _, weight| {
                paint[index] = paint[index].map(|amount| amount * (1.0 - weight));
                if stroke.tool == Tool::Paint {
                    paint[index][stroke.material as usize] += weight;
                }
            });
        }
        Some(paint)
    }

    /// From -1 where the forest is cleared to 1 where it is planted, if any place is either.
    pub fn planting(&self, places: SamplePoints) -> Option<Vec<f32>> {
        let numbers = self.under(places, &[Tool::Plant, Tool::Clear]);
        if numbers.is_empty() {
            return None;
        }
        let mut planting = vec![0.0; places.count()];
        for stroke in numbers.into_iter().map(|number| &self.strokes[number].stroke) {
            let goal = if stroke.tool == Tool::Plant { 1.0 } else { -1.0 };
            stroke
                .dab(places, |index, _, weight| planting[index] = lerp(planting[index], goal, (2.0 * weight).min(1.0)));
        }
        Some(planting)
    }

    /// Each species that was planted by name near `places`, with its share of the trees at each.
    pub fn planted_species(&self, places: SamplePoints) -> Vec<(&str, Vec<f32>)> {
        let mut planted: Vec<(&str, Vec<f32>)> = Vec::new();
        for number in self.under(places, &[Tool::Plant, Tool::Clear]) {
            let stroke = &self.strokes[number].stroke;
            let own = if stroke.tool == Tool::Plant { stroke.species.as_str() } else { "" };
            if !own.is_empty() && planted.iter().all(|(name, _)| *name != own) {
                planted.push((own, vec![0.0; places.count()]));
            }
            for (name, shares) in &mut planted {
                let goal = f32::from(*name == own);
                stroke
                    .dab(places, |index, _, weight| shares[index] = lerp(shares[index], goal, (4.0 * weight).min(1.0)));
            }
        }
        // Their order must not depend on which other places were asked for.
        planted.sort_by_key(|(name, _)| *name);
        planted
    }

    /// Widens the natural land's bounds by the most that the strokes can add within `region`.
    pub fn bounds(&self, region: Area, natural: (f32, f32)) -> (f32, f32) {
        bounds::within(region, natural, self.strokes.iter().map(|laid| &*laid.stroke))
    }
}
