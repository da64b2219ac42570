//! The settings of a landform.

use crate::heightmap::settings::Image;
use crate::water_colour::WaterColour;
use glam::DVec2;
use timberline_core::settings::{ALTITUDE, Limits, NAME, POSITION, SEED, choice, degrees, metres, range, settings};

pub const MAX_LANDFORMS: usize = 4096;
/// The allowed range of a landform's width.
pub const WIDTH_LIMITS: Limits = metres(2.0, 100_000.0).log();
/// The allowed range of a landform's length, as a multiple of its width.
pub const STRETCH_LIMITS: Limits = range(0.1, 10.0).unit("×").log();
/// The allowed range of the height of a landform or a ridge.
pub const HEIGHT_LIMITS: Limits = metres(0.0, 8000.0).log();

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
        Tower,
    }
}

impl LandformKind {
    /// Whether this kind has a level surface. Lakes and pads are earthworks, which come after erosion and the brushes.
    pub fn is_level(self) -> bool {
        matches!(self, Self::Lake | Self::Pad)
    }

    /// Whether this kind has overhangs. Arches and undercuts are solid features, which leave the heightfield alone.
    pub fn overhangs(self) -> bool {
        matches!(self, Self::Arch | Self::Undercut)
    }

    /// Whether this kind is added to the land's heights, as a mountain or a crater is.
    pub fn adds_height(self) -> bool {
        !self.is_level() && !self.overhangs()
    }
}

settings! {
    struct Landform {
        /// What the panel calls this landform.
        name: String = "Mountain".into() => NAME;
        /// Whether the landform shapes the land.
        enabled: bool = true;
        /// An Island rises from the sea or a placed lake, a Pad is level ground to build on, and a Stamp reads a
        /// heightmap. An Undercut cuts the soft beds back in any cliff within it.
        kind: LandformKind = LandformKind::Mountain;
        /// The position of the centre, from west to east.
        x: f64 = 0.0 => POSITION;
        /// The position of the centre, from north to south.
        z: f64 = 0.0 => POSITION;
        /// The width from foot to foot, or from shore to shore. For an arch this is its thickness, which is limited to
        /// 150 m, to its height, and to half its span.
        width: f64 = 3000.0 => WIDTH_LIMITS;
        /// The length, as a multiple of the width. An arch is at most 1000 m long.
        stretch: f64 = 1.0 => STRETCH_LIMITS;
        /// Turns the landform clockwise, seen from above. At 0 its length runs from west to east.
        rotation: f64 = 0.0 => degrees(-180.0, 180.0);
        /// How far the landform rises, or how deep a crater, a lake or an undercut is. An arch rises at most 500 m, and
        /// an undercut is at most 40 m deep.
        height: f32 = 900.0 => HEIGHT_LIMITS;
        /// Gives the landform a different outline and different spurs.
        seed: u32 = 0 => SEED;
        /// How far the outline strays from an oval.
        irregularity: f32 = 0.7;
        /// How strong the spurs and crags are.
        ruggedness: f32 = 0.6;
        /// Adds the landform before erosion, so that it gets valleys and gullies. Lakes and pads always come after.
        before_erosion: bool = true;
        /// A lake or a pad takes its level from the ground where it lies.
        follows_ground: bool = true;
        /// The height of a lake's water or of a pad, if it does not follow the ground.
        level: f32 = 0.0 => ALTITUDE.log();
        /// Makes a pad bare earth. Otherwise it is covered like the ground around it.
        bare: bool = true;
        /// The colour of a lake.
        water: WaterColour = WaterColour::default();
        /// The heightmap of a Stamp. Only its files and the settings for reading them are used.
        image: Image = Image::default();
    }
}

impl Landform {
    /// A landform of this kind, with a typical size and shape.
    pub fn of(kind: LandformKind) -> Self {
        let (width, stretch, height, irregularity) = match kind {
            LandformKind::Mountain => (3000.0, 1.0, 900.0, 0.7),
            LandformKind::Ridge => (1300.0, 3.0, 400.0, 0.4),
            LandformKind::Hill => (600.0, 1.2, 70.0, 0.7),
            LandformKind::Volcano => (3200.0, 1.0, 800.0, 0.35),
            LandformKind::Mesa => (900.0, 1.3, 150.0, 0.9),
            LandformKind::Tower => (360.0, 1.3, 320.0, 0.8),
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

    /// Half the landform's length and half its width, in metres.
    pub fn radii(&self) -> DVec2 {
        DVec2::new(self.stretch, 1.0) * self.width / 2.0
    }
}
