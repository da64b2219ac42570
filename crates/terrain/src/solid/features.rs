//! What the artist places: tunnels, arches and undercuts. Each takes its levels from the finished ground.

use super::{
    part::{Notch, Part, PartForm, Passage, Vault},
    smoothed_slope::lie_at,
    survey::ColumnQuery,
};
use crate::{
    Terrain,
    area::{Area, PointSubset},
    landforms::{
        outline::FormOutline,
        settings::{Landform, LandformKind},
    },
    paths::{line::CentreLine, settings::GroundPath},
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{lerp, limit, smoothstep},
    portable::{Portable, unit_dvec2},
};

/// In metres: the greatest length, thickness and height of an arch, and the deepest undercut.
pub const LARGEST_ARCH: [f32; 3] = [1000.0, 150.0, 500.0];
pub const DEEPEST_UNDERCUT: f32 = 40.0;

/// A tunnel's height, as a share of its width.
const TUNNEL_HEADROOM: f32 = 0.85;

/// An undercut starts on ground that rises by the first per metre, and is whole at the second.
const CLIFFS: [f32; 2] = [0.5, 0.95];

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

    /// It neither reads nor changes anything outside this.
    pub fn area(&self) -> Area {
        match self {
            Self::Tunnel(tunnel) => Area::around(tunnel.line.points.iter().copied()).grown(tunnel.reach(0.0).into()),
            Self::Arch(arch) => {
                Area::around([-1.0, 1.0].map(|end| arch.along(end))).grown((arch.half_thickness + arch.spread()).into())
            }
            Self::Undercut(undercut) => undercut.outline.area(0.0).grown(2.0 * undercut.slope_step()),
        }
    }

    /// The width in metres that a lattice must resolve to show it.
    pub fn size(&self) -> f32 {
        match self {
            Self::Tunnel(tunnel) => 2.0 * tunnel.half_width,
            Self::Arch(arch) => 2.0 * arch.half_thickness,
            Self::Undercut(undercut) => undercut.depth,
        }
    }

    /// How far above the ground it may rise.
    pub fn height(&self) -> f32 {
        if let Self::Arch(arch) = self { arch.outer.y } else { 0.0 }
    }

    pub fn survey(&self, survey: &mut ColumnQuery) {
        match self {
            Self::Tunnel(tunnel) => tunnel.survey(survey),
            Self::Arch(arch) => arch.survey(survey, self.area()),
            Self::Undercut(undercut) => undercut.survey(survey),
        }
    }
}

pub struct Tunnel {
    line: CentreLine,
    /// For each point of the line: the share of the way that it lies along it.
    shares: Vec<f32>,
    half_width: f32,
    /// The most that its far end lies above or below its start.
    most_rise: f32,
    dip: f32,
}

impl Tunnel {
    pub fn new(path: &GroundPath) -> Option<Self> {
        let line = CentreLine::of(path)?;
        let mut length = 0.0;
        let mut shares = vec![0.0];
        shares.extend(line.steps().into_iter().map(|step| {
            length += step;
            length
        }));
        shares.iter_mut().for_each(|share| *share /= length);
        Some(Self {
            line,
            shares,
            half_width: path.half_width(),
            most_rise: length * path.grade / 100.0,
            dip: path.dip,
        })
    }

    fn roughness(&self) -> f32 {
        (0.26 * self.half_width).min(3.5)
    }

    /// The height of its floor, by the share of the way along it.
    fn floor(&self, terrain: &Terrain) -> impl Fn(f32) -> f32 {
        let ends: PointSubset = [0, self.shares.len() - 1].map(|end| self.line.points[end]).into_iter().collect();
        let ends = terrain.heights(ends.places());
        let rise = limit(ends[1] - ends[0], -self.most_rise, self.most_rise);
        move |share| ends[0] + rise * share - self.dip * 4.0 * share * (1.0 - share)
    }

    /// Each point of its middle, the height of its floor there, and its half width.
    pub fn course(&self, terrain: &Terrain) -> Vec<(DVec2, f32, f32)> {
        let floor = self.floor(terrain);
        self.line
            .points
            .iter()
            .zip(&self.shares)
            .map(|(&point, &share)| (point, floor(share), self.half_width))
            .collect()
    }

    fn reach(&self, margin: f32) -> f32 {
        self.half_width + self.roughness() + margin
    }

    fn survey(&self, survey: &mut ColumnQuery) {
        let reach = self.reach(survey.margin);
        if self.line.stretches_near(survey.places, reach).is_empty() {
            return;
        }
        let floor = self.floor(survey.terrain);
        for (index, foot) in self.line.feet(survey.places, reach).into_iter().enumerate() {
            if foot.distance < reach {
                let passage = Passage {
                    aside: foot.distance,
                    floor: floor(foot.of(&self.shares)),
                    half_width: self.half_width,
                    height: TUNNEL_HEADROOM * 2.0 * self.half_width,
                    shut: 0.0,
                    drip: 0.0,
                };
                survey.add(index, passage.into_part(self.roughness(), survey.grounds[index], survey.margin));
            }
        }
    }
}

pub struct Arch {
    centre: DVec2,
    /// The way that its length runs.
    heading: DVec2,
    outer: Vec2,
    inner: Vec2,
    shift: f32,
    half_thickness: f32,
    /// How far it winds from side to side, in metres, and at what phase.
    winding: (f32, f32),
    roughness: f32,
}

impl Arch {
    /// The middle of each leg lies at this share of half its length.
    const LEGS: f64 = 0.8;

    fn new(form: &Landform) -> Self {
        let size =
            form.radii().as_vec2().extend(form.height).min(glam::vec3(0.5, 0.5, 1.0) * glam::Vec3::from(LARGEST_ARCH));
        let outer = Vec2::new(size.x, size.z);
        // One that is thicker than it is high would be a mound.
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

    fn along(&self, share: f64) -> DVec2 {
        self.centre + self.heading * share * f64::from(self.outer.x)
    }

    /// How far it may reach beyond its plain outline.
    fn spread(&self) -> f32 {
        Vault::FLARE * self.half_thickness + (1.0 + Vault::LEDGES) * self.roughness + self.winding.0
    }

    fn survey(&self, survey: &mut ColumnQuery, area: Area) {
        let feet: PointSubset = [-Self::LEGS, Self::LEGS].map(|end| self.along(end)).into_iter().collect();
        let feet = survey.terrain.heights(feet.places());
        let margin = survey.margin;
        let reach = Vec2::new(self.outer.x, self.half_thickness) + self.spread() + margin;
        let places = survey.places;
        places.each_within(area.grown(margin.into()), |index, point| {
            let offset = point - self.centre;
            let mut place = DVec2::new(offset.dot(self.heading), self.heading.perp_dot(offset)).as_vec2();
            if place.abs().cmpgt(reach).any() {
                return;
            }
            let share = place.x / self.outer.x;
            place.y -= self.winding.0 * (2.5 * share + self.winding.1).portable_sin();
            let base = lerp(feet[0], feet[1], 0.5 + 0.5 * share);
            let ground = survey.grounds[index];
            let Self { outer, inner, shift, half_thickness, roughness, .. } = *self;
            let vault = Vault { place, base, ground, outer, inner, shift, half_thickness };
            let top = base + outer.y * (1.0 + (self.spread() + margin) / outer.min_element());
            let span = (ground - Vault::ROOTS - margin, top);
            survey.add(index, (span.0 < span.1).then_some(Part { span, form: PartForm::Vault(vault), roughness }));
        });
    }
}

pub struct Undercut {
    outline: FormOutline,
    /// How far into a cliff it goes.
    depth: f32,
    roughness: f32,
}

impl Undercut {
    /// It fades out over this share of its radius.
    const FADE: f32 = 0.6;

    fn new(form: &Landform) -> Self {
        let depth = form.height.min(DEEPEST_UNDERCUT);
        Self { outline: FormOutline::of(form), depth, roughness: form.ruggedness * (0.22 * depth).min(3.0) }
    }

    fn slope_step(&self) -> f64 {
        self.depth.max(4.0).into()
    }

    fn survey(&self, survey: &mut ColumnQuery) {
        let inside =
            PointSubset::within(survey.places, self.outline.area(0.0), |_, point| self.outline.beyond(point) < 0.0);
        let points: Vec<_> = (0..inside.indices.len()).map(|at| inside.point(at)).collect();
        let lies = lie_at(survey.terrain, &points, self.slope_step());
        let mut outward = PointSubset::default();
        for (at, lie) in lies.iter().enumerate().filter(|(_, lie)| lie.slope.length() > 0.2 * CLIFFS[0]) {
            outward.push(at, points[at] - (lie.slope.normalize() * self.depth).as_dvec2());
        }
        if outward.indices.is_empty() {
            return;
        }
        for (&at, back) in outward.indices.iter().zip(survey.terrain.heights(outward.places())) {
            let index = inside.indices[at];
            let ground = survey.grounds[index];
            let fall = (ground - back) / self.depth;
            let share = smoothstep(CLIFFS[0], CLIFFS[1], fall)
                * smoothstep(0.0, -Self::FADE * self.outline.radius(), self.outline.beyond(points[at]))
                * smoothstep(0.15, 0.0, lies[at].taken);
            let shut = (1.0 - share) * (self.depth + 2.0 * self.roughness);
            let notch = Notch { back, ground, cosine: 1.0 / (1.0 + fall * fall).sqrt(), shut };
            survey.add(index, notch.into_part(self.roughness, survey.margin).filter(|_| share > 0.0));
        }
    }
}
