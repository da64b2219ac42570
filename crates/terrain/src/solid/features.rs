//! The solid features that an artist places: tunnels, arches and undercuts. Each takes its heights from the finished
//! ground.

use super::{
    column_query::ColumnQuery,
    primitive::{Notch, Primitive, PrimitiveShape, Vault},
    smoothed_slope::smoothed_slopes,
    tunnel::Tunnel,
};
use crate::{
    area::{Area, PointSubset},
    landforms::{
        outline::LandformOutline,
        settings::{Landform, LandformKind},
    },
    paths::settings::GroundPath,
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{lerp, smoothstep},
    portable::{Portable, unit_dvec2},
};

/// The greatest length, thickness and height of an arch, in metres.
pub const LARGEST_ARCH: [f32; 3] = [1000.0, 150.0, 500.0];
/// The greatest depth of an undercut, in metres.
pub const DEEPEST_UNDERCUT: f32 = 40.0;

/// An undercut starts on ground of the first slope, and has its full depth on the second.
const CLIFF_SLOPES: [f32; 2] = [0.5, 0.95];

pub enum SolidFeature {
    Tunnel(Tunnel),
    Arch(Arch),
    Undercut(Undercut),
}

impl SolidFeature {
    /// The features of the given arches, undercuts and tunnels.
    pub fn all<'a>(
        forms: impl IntoIterator<Item = &'a Landform>,
        tunnels: impl IntoIterator<Item = &'a GroundPath>,
    ) -> impl Iterator<Item = Self> {
        let forms = forms.into_iter().filter(|form| form.height > 0.0);
        let forms = forms.filter_map(|form| match form.kind {
            LandformKind::Arch => Some(Self::Arch(Arch::new(form))),
            LandformKind::Undercut => Some(Self::Undercut(Undercut::new(form))),
            _ => None,
        });
        forms.chain(tunnels.into_iter().filter_map(Tunnel::new).map(Self::Tunnel))
    }

    /// The ground outside which the feature neither reads nor changes anything.
    pub fn area(&self) -> Area {
        match self {
            Self::Tunnel(tunnel) => tunnel.area(),
            Self::Arch(arch) => Area::bounding([-1.0, 1.0].map(|end| arch.along(end)))
                .grown((arch.half_thickness + arch.spread()).into()),
            Self::Undercut(undercut) => undercut.outline.area(0.0).grown(2.0 * undercut.slope_step()),
        }
    }

    /// The width, in metres, that a lattice must resolve to show the feature.
    pub fn size(&self) -> f32 {
        match self {
            Self::Tunnel(tunnel) => 2.0 * tunnel.half_width,
            Self::Arch(arch) => 2.0 * arch.half_thickness,
            Self::Undercut(undercut) => undercut.depth,
        }
    }

    /// How far above the ground the feature may rise, in metres.
    pub fn height(&self) -> f32 {
        if let Self::Arch(arch) = self { arch.outer.y } else { 0.0 }
    }

    /// Adds the feature's primitives to the queried columns that it is near.
    pub fn add_primitives(&self, query: &mut ColumnQuery) {
        match self {
            Self::Tunnel(tunnel) => tunnel.add_primitives(query),
            Self::Arch(arch) => arch.add_primitives(query, self.area()),
            Self::Undercut(undercut) => undercut.add_primitives(query),
        }
    }
}

/// A free-standing arch of rock. Lengths are in metres.
pub struct Arch {
    centre: DVec2,
    /// The unit direction of the arch's length.
    heading: DVec2,
    /// Half the arch's length, and its height.
    outer: Vec2,
    /// Half the opening's length, and its height.
    inner: Vec2,
    /// The offset of the opening along the arch.
    shift: f32,
    half_thickness: f32,
    /// The amplitude and the phase of the arch's winding from side to side.
    winding: (f32, f32),
    roughness: f32,
}

impl Arch {
    /// The middle of each leg lies at this share of the arch's half length.
    const LEG_POSITION: f64 = 0.8;

    fn new(form: &Landform) -> Self {
        let size =
            form.radii().as_vec2().extend(form.height).min(glam::vec3(0.5, 0.5, 1.0) * glam::Vec3::from(LARGEST_ARCH));
        let outer = Vec2::new(size.x, size.z);
        // An arch that is thicker than it is high would be a mound.
        let half_thickness = size.y.min(0.5 * outer.min_element());
        let mut random = Random::new(hash::purpose(form.seed, "arch"));
        Self {
            centre: form.centre(),
            heading: unit_dvec2(form.rotation.to_radians()),
            outer,
            inner: outer * Vec2::new(random.between(0.6, 0.68), random.between(0.66, 0.73)),
            shift: outer.x * 0.16 * form.irregularity * random.signed(),
            half_thickness,
            winding: (0.6 * form.irregularity * half_thickness, 3.0 * random.signed()),
            roughness: form.ruggedness * (0.06 * outer.min_element()).min(0.36 * half_thickness).min(6.0),
        }
    }

    /// The point on the arch's axis at `share`, which runs from -1 at one end to 1 at the other.
    fn along(&self, share: f64) -> DVec2 {
        self.centre + self.heading * share * f64::from(self.outer.x)
    }

    /// How far the arch may reach beyond its plain outline, in metres.
    fn spread(&self) -> f32 {
        Vault::FLARE * self.half_thickness + (1.0 + Vault::LEDGES) * self.roughness + self.winding.0
    }

    fn add_primitives(&self, query: &mut ColumnQuery, area: Area) {
        let feet: PointSubset =
            [-Self::LEG_POSITION, Self::LEG_POSITION].map(|end| self.along(end)).into_iter().collect();
        let feet = query.terrain.heights(feet.points());
        let margin = query.margin;
        let reach = Vec2::new(self.outer.x, self.half_thickness) + self.spread() + margin;
        let points = query.points;
        points.for_each_within(area.grown(margin.into()), |index, point| {
            let offset = point - self.centre;
            let mut local = DVec2::new(offset.dot(self.heading), self.heading.perp_dot(offset)).as_vec2();
            if local.abs().cmpgt(reach).any() {
                return;
            }
            let share = local.x / self.outer.x;
            local.y -= self.winding.0 * (2.5 * share + self.winding.1).portable_sin();
            let base = lerp(feet[0], feet[1], 0.5 + 0.5 * share);
            let ground = query.grounds[index];
            let Self { outer, inner, shift, half_thickness, roughness, .. } = *self;
            let vault = Vault { offset: local, base, ground, outer, inner, shift, half_thickness };
            let top = base + outer.y * (1.0 + (self.spread() + margin) / outer.min_element());
            let span = (ground - Vault::ROOT_DEPTH - margin, top);
            query.add(
                index,
                (span.0 < span.1).then_some(Primitive { span, shape: PrimitiveShape::Vault(vault), roughness }),
            );
        });
    }
}

/// An area in which the soft beds of the cliffs are cut back, so that the hard beds overhang.
pub struct Undercut {
    outline: LandformOutline,
    /// How far the cut goes into a cliff, in metres.
    depth: f32,
    roughness: f32,
}

impl Undercut {
    /// The undercut fades out over this share of its radius.
    const FADE: f32 = 0.6;

    fn new(form: &Landform) -> Self {
        let depth = form.height.min(DEEPEST_UNDERCUT);
        Self { outline: LandformOutline::of(form), depth, roughness: form.ruggedness * (0.22 * depth).min(3.0) }
    }

    fn slope_step(&self) -> f64 {
        self.depth.max(4.0).into()
    }

    fn add_primitives(&self, query: &mut ColumnQuery) {
        let inside = PointSubset::within(query.points, self.outline.area(0.0), |_, point| {
            self.outline.signed_distance(point) < 0.0
        });
        let points: Vec<_> = (0..inside.indices.len()).map(|at| inside.point(at)).collect();
        let smoothed_land = smoothed_slopes(query.terrain, &points, self.slope_step());
        let mut outward = PointSubset::default();
        for (at, smoothed) in
            smoothed_land.iter().enumerate().filter(|(_, smoothed)| smoothed.slope.length() > 0.2 * CLIFF_SLOPES[0])
        {
            outward.push(at, points[at] - (smoothed.slope.normalize() * self.depth).as_dvec2());
        }
        if outward.indices.is_empty() {
            return;
        }
        for (&at, downhill_ground) in outward.indices.iter().zip(query.terrain.heights(outward.points())) {
            let index = inside.indices[at];
            let ground = query.grounds[index];
            let fall = (ground - downhill_ground) / self.depth;
            let share = smoothstep(CLIFF_SLOPES[0], CLIFF_SLOPES[1], fall)
                * smoothstep(0.0, -Self::FADE * self.outline.radius(), self.outline.signed_distance(points[at]))
                * smoothstep(0.15, 0.0, smoothed_land[at].occupied);
            let closure = (1.0 - share) * (self.depth + 2.0 * self.roughness);
            let notch = Notch { downhill_ground, ground, cosine: 1.0 / (1.0 + fall * fall).sqrt(), closure };
            query.add(index, notch.into_primitive(self.roughness, query.margin).filter(|_| share > 0.0));
        }
    }
}
