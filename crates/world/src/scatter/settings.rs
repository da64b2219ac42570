//! What an artist sets on a scatter and on a prop.

use crate::forest::species::VARIANTS;
use glam::DVec2;
use timberline_core::{
    colour::Colour,
    settings::{Limits, NAME, POSITION, SEED, choice, degrees, metres, range, settings},
};
use timberline_models::{Specimen, file::ModelFile};

pub const MAX_SCATTERS: usize = 32;
pub const MAX_PROPS: usize = 4096;
/// The props of one world may have this many different models.
pub const MAX_PROP_MODELS: usize = 64;
pub const PROP_SIZES: Limits = range(0.01, 100.0).unit("×").log();
pub const LIFTS: Limits = metres(-500.0, 500.0).log();

choice! {
    enum Haunt {
        Usual,
        Anywhere,
        Cliffs,
        Shores,
        Streams,
        Woods,
        Meadows,
    }
}

settings! {
    struct Scatter {
        /// What the panel and the exports call this scatter.
        name: String = "Boulders".into() => NAME;
        /// Whether it is there.
        enabled: bool = true;
        /// What is scattered. Rocks take the colour of the ground's rock.
        kind: Specimen = Specimen::Boulder;
        /// Where it gathers. Usually rocks lie under cliffs, on shores and in streams; ferns and dead wood in woods;
        /// flowers in meadows; and reeds on shores.
        place: Haunt = Haunt::Usual;
        /// How many there are.
        amount: f32 = 0.5;
        /// How large they are. Larger ones lie further apart.
        size: f32 = 1.0 => range(0.4, 8.0).unit("×").log();
        /// How much moss and lichen grow on rocks.
        moss: f32 = 0.25;
        /// The colour of flowers.
        colour: Colour = Colour([0.62, 0.45, 0.82]);
        /// Gives it other shapes in other places.
        seed: u32 = 0 => SEED;
        /// The name of the painted region that it keeps to. If it is empty, it may lie anywhere.
        region: String = String::new() => NAME;
        /// The artist's own model. If it names a file, that is scattered as the kind would be.
        model: ModelFile = ModelFile::default();
    }
}

impl Scatter {
    pub fn of(kind: Specimen) -> Self {
        let name = match kind {
            Specimen::Stones | Specimen::Flowers | Specimen::Reeds => format!("{kind:?}"),
            _ => format!("{kind:?}s"),
        };
        Self { name, kind, ..Self::default() }
    }
}

settings! {
    struct Prop {
        /// What the panel calls this prop.
        name: String = "Boulder".into() => NAME;
        /// Whether it is there.
        enabled: bool = true;
        /// What it is, unless it has a model.
        kind: Specimen = Specimen::Boulder;
        /// Which of that kind's four shapes it has.
        variant: u32 = 0 => range(0.0, VARIANTS as f64 - 1.0);
        /// Where it stands, west to east.
        x: f64 = 0.0 => POSITION;
        /// Where it stands, north to south.
        z: f64 = 0.0 => POSITION;
        /// Turns it clockwise, seen from above.
        rotation: f64 = 0.0 => degrees(-180.0, 180.0);
        /// Multiplies its size.
        size: f32 = 1.0 => PROP_SIZES;
        /// How far its foot is above the ground.
        lift: f32 = 0.0 => LIFTS;
        /// The artist's own model.
        model: ModelFile = ModelFile::default();
    }
}

impl Prop {
    pub fn foot(&self) -> DVec2 {
        DVec2::new(self.x, self.z)
    }

    /// Whether the two are drawn with the same meshes.
    pub fn has_model_of(&self, other: &Self) -> bool {
        if self.model.is_set() { self.model == other.model } else { !other.model.is_set() && self.kind == other.kind }
    }
}

/// The first prop with each model, and for every prop, the place of its own among those.
pub fn distinct_props(props: &[Prop]) -> (Vec<&Prop>, Vec<usize>) {
    let mut distinct: Vec<&Prop> = Vec::new();
    let mut numbers = Vec::new();
    for prop in props {
        numbers.push(distinct.iter().position(|other| other.has_model_of(prop)).unwrap_or(distinct.len()));
        if numbers.last() == Some(&distinct.len()) {
            distinct.push(prop);
        }
    }
    (distinct, numbers)
}
