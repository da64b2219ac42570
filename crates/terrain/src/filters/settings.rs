//! The artist's settings for one filter of the stack.

use timberline_core::settings::{ALTITUDE, NAME, SEED, choice, degrees, metres, range, settings};

pub const MAX_FILTERS: usize = 16;

choice! {
    enum FilterKind {
        Gullies,
        Terraces,
        Rock,
        Soil,
        Talus,
        Snow,
        Glacier,
    }
}

settings! {
    struct Filter {
        /// What the filter does. It reads only the group of settings that has the same name.
        kind: FilterKind = FilterKind::Rock;
        /// Whether the filter shapes the land.
        enabled: bool = true;
        /// How strongly it acts; 0 is off.
        strength: f32 = 1.0;
        /// The name of the mask that it keeps to. If that is empty, it acts everywhere.
        mask: String = String::new() => NAME;
        /// Gives the filter other shapes in other places.
        seed: u32 = 0 => SEED;
        /// Branching gullies that run down the slopes.
        gullies: GullySettings = GullySettings::default();
        /// Level steps.
        terraces: TerraceSettings = TerraceSettings::default();
        /// Bare rock on steep ground and on crests.
        rock: RockSettings = RockSettings::default();
        /// Soil, which calms gentle ground.
        soil: SoilSettings = SoilSettings::default();
        /// Cones of scree under cliffs.
        talus: TalusSettings = TalusSettings::default();
        /// Snow that has depth.
        snow: SnowSettings = SnowSettings::default();
        /// Ice in the high valleys.
        glacier: GlacierSettings = GlacierSettings::default();
    }
}

settings! {
    struct GullySettings {
        /// The distance between the largest gullies.
        size: f32 = 120.0 => metres(20.0, 4000.0).log();
        /// How many times gullies branch into finer ones.
        detail: u32 = 3 => range(1.0, 8.0);
    }
}

settings! {
    struct TerraceSettings {
        /// The height of a step.
        step: f32 = 20.0 => metres(1.0, 1000.0).log();
        /// How steep the face of each step is.
        sharpness: f32 = 0.5 => range(0.0, 0.95);
        /// Makes some steps taller than others.
        unevenness: f32 = 0.5;
    }
}

settings! {
    struct RockSettings {
        /// Rock is bare on ground that is steeper than this.
        slope: f32 = 42.0 => degrees(0.0, 80.0);
        /// How much rock stands out of crests, however gentle they are.
        crags: f32 = 0.6;
        /// How far the hard beds stand out as ledges.
        ledges: f32 = 0.6;
        /// The thickness of the thickest beds. Each holds thinner ones.
        bed_thickness: f32 = 55.0 => metres(2.0, 300.0).log();
        /// How far the beds are tilted.
        dip: f32 = 14.0 => degrees(0.0, 70.0);
        /// The compass direction in which the beds fall.
        dip_direction: f32 = 140.0 => degrees(0.0, 360.0);
        /// How far the beds are bent into folds.
        folds: f32 = 0.4;
        /// How far faults shift the beds up and down.
        faults: f32 = 0.5;
        /// How far joints break the rock into blocks.
        joints: f32 = 0.6;
        /// The width of the largest blocks. Each is broken into smaller ones.
        block_size: f32 = 48.0 => metres(4.0, 200.0).log();
        /// The height of a block, as a multiple of its width. Tall ones make pillars, and flat ones slabs.
        block_height: f32 = 1.4 => range(0.2, 8.0).unit("×").log();
        /// How far the rock is split into six-sided columns, as basalt is.
        columns: f32 = 0.0;
        /// The width of a column.
        column_width: f32 = 4.0 => metres(1.0, 20.0).log();
    }
}

settings! {
    struct SoilSettings {
        /// Soil lies on ground that is gentler than this.
        slope: f32 = 42.0 => degrees(5.0, 70.0);
        /// The deepest hollow that the soil fills, and the highest bump that it wears down.
        depth: f32 = 6.0 => metres(0.5, 30.0).log();
        /// How much the soil is heaped into hummocks.
        hummocks: f32 = 0.5;
    }
}

settings! {
    struct TalusSettings {
        /// Scree falls from ground that is steeper than this.
        cliff_slope: f32 = 45.0 => degrees(36.0, 80.0);
        /// The length of the largest cones, from the apex to the toe.
        length: f32 = 200.0 => metres(50.0, 400.0).log();
        /// The slope that the scree rests at. The toe of a cone is a little gentler.
        repose: f32 = 35.0 => degrees(25.0, 40.0);
    }
}

settings! {
    struct SnowSettings {
        /// Snow lies above this height. It lies lower in hollows and in the shade.
        line: f32 = 1000.0 => ALTITUDE.log();
        /// The depth of the snow on level ground, well above the line.
        depth: f32 = 3.0 => metres(0.2, 20.0).log();
        /// Snow slides off ground that is steeper than this.
        max_slope: f32 = 48.0 => degrees(10.0, 75.0);
        /// How far the wind moves snow from the slopes that face it to those in its lee.
        drift: f32 = 0.5;
        /// The compass direction that the wind comes from.
        wind_direction: f32 = 280.0 => degrees(0.0, 360.0);
        /// How far the sun melts the slopes that face south.
        melt: f32 = 0.5;
    }
}

settings! {
    struct GlacierSettings {
        /// The ice ends where its valley has fallen to this height.
        snout: f32 = 600.0 => ALTITUDE.log();
        /// The thickness of the ice in a gentle valley. It is thinner where the valley is steep.
        thickness: f32 = 110.0 => metres(20.0, 300.0).log();
        /// How deep the crevasses are, which open where the ice is steep.
        crevasses: f32 = 0.6;
        /// How much rubble lies along the edges and down the middle.
        moraines: f32 = 0.6;
    }
}

impl Filter {
    pub fn of(kind: FilterKind) -> Self {
        Self { kind, ..Self::default() }
    }

    pub fn is_active(&self) -> bool {
        self.enabled && self.strength > 0.0
    }
}

impl RockSettings {
    /// The kinds of rock that one click chooses, by name.
    pub fn ready() -> [(&'static str, Self); 5] {
        let usual = Self::default();
        [
            ("Limestone", Self { ledges: 0.8, joints: 0.6, block_height: 2.5, ..usual }),
            ("Granite", Self { ledges: 0.0, dip: 25.0, joints: 0.8, block_size: 70.0, block_height: 1.8, ..usual }),
            (
                "Sandstone",
                Self { ledges: 1.0, bed_thickness: 30.0, dip: 2.0, folds: 0.05, faults: 0.2, joints: 0.35, ..usual },
            ),
            ("Slate", Self { ledges: 0.7, bed_thickness: 28.0, dip: 55.0, folds: 0.8, block_height: 0.35, ..usual }),
            (
                "Basalt columns",
                Self {
                    bed_thickness: 36.0,
                    dip: 1.0,
                    folds: 0.05,
                    joints: 0.3,
                    block_height: 4.0,
                    columns: 1.0,
                    ..usual
                },
            ),
        ]
    }
}
