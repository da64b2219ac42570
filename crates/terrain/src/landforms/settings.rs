//! What an artist sets on a landform.

use crate::heightmap::settings::Image;
use glam::DVec2;
use timberline_core::settings::{ALTITUDE, Limits, NAME, POSITION, SEED, choice, degrees, metres, range, settings};

pub const MAX_LANDFORMS: usize = 4096;
pub const WIDTHS: Limits = metres(2.0, 100_000.0).log();
pub const STRETCHES: Limits = range(0.1, 10.0).unit("×").log();
pub const HEIGHTS: Limits = metres(0.0, 8000.0).log();

choice! {
    enum LandformKind {
        Mountain,
        Ridge,
        Hill,
        Volcano,
        Mesa,
        Crater,
        Island,
        Lake,
        Pad,
        Stamp,
        Arch,
        Undercut,
    }
}

impl LandformKind {
    /// Whether it is level. Those come after erosion and the brushes.
    pub fn is_level(self) -> bool {
        matches!(self, Self::Lake | Self::Pad)
    }

    /// Whether it overhangs. Those leave the heights of the land alone.
    pub fn overhangs(self) -> bool {
        matches!(self, Self::Arch | Self::Undercut)
    }

    /// Whether it adds to the heights of the land.
    pub fn adds_height(self) -> bool {
        !self.is_level() && !self.overhangs()
    }
}

settings! {
    struct Landform {
        /// What the panel calls this landform.
        name: String = "Mountain".into() => NAME;
        /// Whether it shapes the land.
        enabled: bool = true;
        /// An Island rises from the sea or a placed lake, a Pad is level ground to build on, and a Stamp reads a
        /// heightmap. An Undercut cuts the soft beds back in any cliff within it.
        kind: LandformKind = LandformKind::Mountain;
        /// Where its centre lies, west to east.
        x: f64 = 0.0 => POSITION;
        /// Where its centre lies, north to south.
        z: f64 = 0.0 => POSITION;
        /// How wide it is from foot to foot, or from shore to shore. For an arch, how thick it is: at most 150 m, its
        /// height, and half its span.
        width: f64 = 3000.0 => WIDTHS;
        /// Its length, as a multiple of its width. An arch is at most 1000 m long.
        stretch: f64 = 1.0 => STRETCHES;
        /// Turns it clockwise, seen from above. At 0 its length runs from west to east.
        rotation: f64 = 0.0 => degrees(-180.0, 180.0);
        /// How far it rises, and an arch at most 500 m. For a crater or a lake, how deep it is; for an undercut, at most 40 m.
        height: f32 = 900.0 => HEIGHTS;
        /// Gives it another outline and other spurs.
        seed: u32 = 0 => SEED;
        /// How far its outline strays from an oval.
        irregularity: f32 = 0.7;
        /// How strong its spurs and crags are.
        ruggedness: f32 = 0.6;
        /// Puts it in before valleys and gullies are cut, so that it gets its own. Lakes and pads always come after.
        before_erosion: bool = true;
        /// A lake or a pad takes its level from the ground where it lies.
        follows_ground: bool = true;
        /// Otherwise, the height of the water or of the pad.
        level: f32 = 0.0 => ALTITUDE.log();
        /// A pad is bare earth, and not covered as the ground around it is.
        bare: bool = true;
        /// The picture of a Stamp. Only its files and the way to read them count.
        image: Image = Image::default();
    }
}

impl Landform {
    /// One of a usual size and shape.
    pub fn of(kind: LandformKind) -> Self {
        let (width, stretch, height, irregularity) = match kind {
            LandformKind::Mountain => (3000.0, 1.0, 900.0, 0.7),
            LandformKind::Ridge => (1300.0, 3.0, 400.0, 0.4),
            LandformKind::Hill => (600.0, 1.2, 70.0, 0.7),
            LandformKind::Volcano => (3200.0, 1.0, 800.0, 0.35),
            LandformKind::Mesa => (900.0, 1.3, 150.0, 0.9),
            LandformKind::Crater => (900.0, 1.0, 100.0, 0.25),
            LandformKind::Island => (500.0, 1.4, 50.0, 0.9),
            LandformKind::Lake => (400.0, 1.5, 12.0, 0.8),
            LandformKind::Pad => (40.0, 1.35, 0.0, 0.55),
            LandformKind::Stamp => (2000.0, 1.0, 500.0, 0.4),
            LandformKind::Arch => (16.0, 5.0, 50.0, 0.6),
            LandformKind::Undercut => (220.0, 1.4, 8.0, 0.5),
        };
        Self { name: format!("{kind:?}"), kind, width, stretch, height, irregularity, ..Self::default() }
    }

    pub fn centre(&self) -> DVec2 {
        DVec2::new(self.x, self.z)
    }

    /// Half its length and half its width.
    pub fn radii(&self) -> DVec2 {
        DVec2::new(self.stretch, 1.0) * self.width / 2.0
    }
}
