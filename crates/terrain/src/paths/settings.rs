//! The settings of a path.

use crate::landforms::settings::HEIGHT_LIMITS;
use crate::water_colour::WaterColour;
use glam::DVec2;
use timberline_core::{
    colour::Colour,
    settings::{Limits, NAME, SEED, at_most, choice, degrees, metres, range, settings},
};

pub const MAX_PATHS: usize = 256;
pub const MAX_POINTS: usize = 2000;
pub const MIN_LOOP_POINTS: usize = 3;
/// The greatest length of a path in metres, measured straight from point to point. It is limited because all the land
/// under a path is sampled before any of it is shown.
pub const MAX_LENGTH: f64 = 200_000.0;
/// The allowed range of a path's width.
pub const PATH_WIDTH_LIMITS: Limits = metres(0.5, 10_000.0).log();
/// The greatest width of any path but a ridge, in metres.
pub const MAX_BED_WIDTH: f32 = 200.0;

choice! {
    enum PathKind {
        Road,
        Trail,
        River,
        Ridge,
        Tunnel,
        Cliff,
    }
}

choice! {
    enum BridgeKind {
        None,
        Timber,
        Stone,
    }
}

impl PathKind {
    /// Whether this kind has a surface to drive or walk on.
    pub fn is_paved(self) -> bool {
        matches!(self, Self::Road | Self::Trail)
    }

    /// Whether this kind is added to the land's heights, as a landform is.
    pub fn adds_height(self) -> bool {
        matches!(self, Self::Ridge | Self::Cliff)
    }

    /// Whether a path of this kind can be closed. A river must run downhill, and a tunnel needs its mouths.
    pub fn can_loop(self) -> bool {
        self.is_paved() || self.adds_height()
    }
}

settings! {
    struct GroundPath {
        /// What the panel and the exports call this path.
        name: String = "Road".into() => NAME;
        /// Whether the path shapes the land.
        enabled: bool = true;
        /// A Road has wheel tracks and wide verges, and a Trail has neither. A River runs from its higher end to its
        /// lower. A Tunnel starts level with the ground at its first point, and heads for the ground at its last. A
        /// Cliff raises the land on its left, as seen from its first point.
        kind: PathKind = PathKind::Road;
        /// The width of the surface, the water or the tunnel, at most 200 m. For a ridge, the width from foot to foot.
        /// The land behind a cliff falls back over half of it.
        width: f32 = 5.0 => PATH_WIDTH_LIMITS;
        /// The steepest that a road, a trail or a tunnel climbs. Where the ground is steeper, a road is cut and filled.
        grade: f32 = 12.0 => range(1.0, 60.0).unit("%");
        /// The slope of the banks that are cut and filled beside the path.
        bank_slope: f32 = 38.0 => degrees(10.0, 75.0);
        /// The colour of a road or a trail.
        colour: Colour = Colour([0.6, 0.55, 0.46]);
        /// How far a ridge or a cliff rises.
        height: f32 = 200.0 => HEIGHT_LIMITS;
        /// Gives a river a waterfall wherever it goes over a cliff, with a notch above and a plunge pool below.
        falls: bool = false;
        /// How far a river's banks vary between cut bank, gravel bar and turf. At 0, gravel lines them all.
        bank_variety: f32 = 0.0;
        /// How far a tunnel sinks between its ends, to pass under level ground.
        dip: f32 = 0.0 => metres(0.0, 300.0).log();
        /// Gives a ridge or a cliff different crags, and a river different bays.
        seed: u32 = 0 => SEED;
        /// Adds a ridge or a cliff before erosion, so that it gets valleys and gullies.
        before_erosion: bool = true;
        /// Joins the last point of a road, a trail or a ridge to its first, in a smooth loop.
        closed: bool = false;
        /// Makes a level junction where a road or a trail crosses itself or an earlier one, so that both keep their
        /// grades.
        junctions: bool = false;
        /// What a road or a trail spans water and ravines with. With None, it crosses them on an embankment.
        bridges: BridgeKind = BridgeKind::None;
        /// The colour of a river.
        water: WaterColour = WaterColour::default();
        /// The points (x, z) that the path passes through, in metres. A path may be up to 200 km long.
        points: Vec<[f64; 2]> = Vec::new() => at_most(MAX_POINTS);
    }
}

impl GroundPath {
    /// A path of this kind, with typical settings and no points.
    pub fn of(kind: PathKind) -> Self {
        let road = Self { name: format!("{kind:?}"), kind, junctions: kind.is_paved(), ..Self::default() };
        match kind {
            PathKind::Road => Self { bridges: BridgeKind::Stone, ..road },
            PathKind::Trail => {
                Self { width: 1.4, grade: 28.0, colour: Colour([0.5, 0.43, 0.32]), bridges: BridgeKind::Timber, ..road }
            }
            PathKind::River => Self { width: 10.0, bank_slope: 28.0, falls: true, bank_variety: 1.0, ..road },
            PathKind::Ridge => Self { width: 800.0, ..road },
            PathKind::Cliff => Self { width: 1000.0, height: 70.0, before_erosion: false, ..road },
            PathKind::Tunnel => Self { width: 10.0, grade: 25.0, ..road },
        }
    }

    /// Half the path's width in metres, after the limit that applies to its kind.
    pub fn half_width(&self) -> f32 {
        0.5 * if self.kind.adds_height() { self.width } else { self.width.min(MAX_BED_WIDTH) }
    }

    /// Whether the path is a road or a trail that may have bridges.
    pub fn builds_bridges(&self) -> bool {
        self.enabled && self.kind.is_paved() && self.bridges != BridgeKind::None
    }

    /// Whether the path's last point is joined to its first.
    pub fn is_loop(&self) -> bool {
        self.closed && self.kind.can_loop() && self.points.len() >= MIN_LOOP_POINTS
    }

    /// Each of the path's points with the next, including a loop's last point with its first.
    pub fn legs(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let next = self.points.iter().skip(1).chain(self.points.first().filter(|_| self.is_loop()));
        self.points.iter().zip(next).map(|(&from, &to)| [from.into(), to.into()])
    }

    /// The path's length in metres, measured straight from point to point.
    pub fn length(&self) -> f64 {
        self.legs().map(|[from, to]| from.distance(to)).sum()
    }
}
