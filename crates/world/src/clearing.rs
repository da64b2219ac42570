//! The ground that props keep clear of trees, rocks, plants and grass.

use crate::{Instance, World, scatter::settings::Prop};
use glam::{DVec2, Vec3, Vec3Swizzles};
use timberline_core::portable::unit_vec2;
use timberline_terrain::{area::Area, pipeline::changed_area::differing_entries, spatial_index::AreaIndex};

/// A footprint extends at most this many metres from its prop's base, along each of the model's axes.
const MAX_EXTENT: f32 = 200.0;

/// A trunk keeps this many metres from a footprint, to leave room for its crown. A rock or a plant keeps the second.
const TREE_MARGIN: f64 = 3.0;
const SCATTER_MARGIN: f64 = 1.0;
/// Around a small prop the margin is less: its own half width, plus this many metres.
const MIN_MARGIN: f64 = 0.5;

/// The rectangle of ground under a prop's bounding box.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub centre: DVec2,
    /// The direction on the ground of the model's x axis.
    pub x_axis: DVec2,
    /// Half the rectangle's size along the model's x and z, in metres.
    pub half_size: DVec2,
}

impl Footprint {
    /// `bounds` are the corners of the model's bounding box, at a scale of 1.
    pub fn new(prop: &Instance, bounds: [Vec3; 2]) -> Self {
        let limit = glam::Vec2::splat(MAX_EXTENT);
        let [min, max] = bounds.map(|corner| (corner.xz() * prop.scale).clamp(-limit, limit).as_dvec2());
        let x_axis = unit_vec2(-prop.rotation.to_radians()).as_dvec2();
        Self { centre: prop.base_xz() + x_axis.rotate(min.midpoint(max)), x_axis, half_size: (max - min) / 2.0 }
    }

    /// A rectangle along the world's axes that contains the footprint and its widest margin.
    pub fn area(&self) -> Area {
        Area::bounding([self.centre]).grown(self.half_size.length() + TREE_MARGIN)
    }

    /// The distance from `point` to the footprint in metres, or 0 inside it.
    pub fn distance(&self, point: DVec2) -> f64 {
        let offset = point - self.centre;
        let local = DVec2::new(offset.dot(self.x_axis), offset.dot(self.x_axis.perp()));
        (local.abs() - self.half_size).max(DVec2::ZERO).length()
    }
}

/// Whether `instance` would stand in or against one of `footprints`.
pub fn is_cleared(instance: &Instance, is_tree: bool, footprints: &AreaIndex<Footprint>) -> bool {
    let margin = if is_tree { TREE_MARGIN } else { SCATTER_MARGIN };
    let base = instance.base_xz();
    let is_within = |(_, footprint): &&(Area, Footprint)| {
        footprint.distance(base) < margin.min(footprint.half_size.min_element() + MIN_MARGIN)
    };
    footprints.intersecting(Area::bounding([base])).iter().any(is_within)
}

/// The ground where an edit may change what props clear. No model is read, so each prop counts as the largest can be.
pub fn changed_areas(before: &World, after: &World) -> Vec<Area> {
    let [before, after] = [before, after].map(|world| {
        let clearing = world.props.iter().filter(|prop| prop.enabled && prop.clears);
        clearing.map(|prop| Prop { name: String::new(), lift: 0.0, lean: 0.0, ..prop.clone() }).collect::<Vec<_>>()
    });
    let reach = f64::from(MAX_EXTENT) * std::f64::consts::SQRT_2 + TREE_MARGIN;
    differing_entries(&before, &after).map(|prop| Area::bounding([prop.base_xz()]).grown(reach)).collect()
}
