//! The settings of a scatter and of a prop.

use glam::DVec2;
use timberline_core::{
    colour::Colour,
    settings::{Limits, NAME, POSITION, SEED, choice, degrees, metres, range, settings},
};
use timberline_models::{GeneratedKind, VARIANTS, file::ModelFile};

pub const MAX_SCATTERS: usize = 32;
pub const MAX_PROPS: usize = 4096;
/// The most distinct models that the props of one world may use.
pub const MAX_PROP_MODELS: usize = 64;
pub const PROP_SIZES: Limits = range(0.01, 100.0).unit("×").log();
/// The range of a prop's height above the ground.
pub const PROP_LIFTS: Limits = metres(-500.0, 500.0).log();

choice! {
    /// The kind of ground where a scatter gathers. `Usual` depends on what is scattered.
    enum ScatterHabitat {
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
        /// Whether this scatter is shown and exported.
        enabled: bool = true;
        /// What is scattered. Rocks take the colour of the ground's rock.
        kind: GeneratedKind = GeneratedKind::Boulder;
        /// Where it gathers. Usually rocks lie under cliffs, on shores and in streams; flowers and tufts in meadows;
        /// reeds on shores; and all else in woods.
        place: ScatterHabitat = ScatterHabitat::Usual;
        /// How many there are.
        amount: f32 = 0.5;
        /// How large they are. Larger ones lie further apart.
        size: f32 = 1.0 => range(0.4, 8.0).unit("×").log();
        /// How far they lean with the slope, from upright to square to the ground.
        lean: f32 = 0.0;
        /// How much moss and lichen grow on rocks.
        moss: f32 = 0.25;
        /// How far a plant has dried to straw, whatever the season.
        dryness: f32 = 0.0;
        /// The colour of flowers.
        colour: Colour = Colour([0.62, 0.45, 0.82]);
        /// Another seed gives this scatter other shapes in other places.
        seed: u32 = 0 => SEED;
        /// The name of the painted region that it keeps to. If it is empty, it may lie anywhere.
        region: String = String::new() => NAME;
        /// The name of the mask that it keeps to, besides its place and its region.
        mask: String = String::new() => NAME;
        /// The artist's own model. If it names a file, that model is scattered by the rules of the kind.
        model: ModelFile = ModelFile::default();
    }
}

impl Scatter {
    /// A scatter of `kind` as the editor adds it, named after it.
    pub fn of(kind: GeneratedKind) -> Self {
        let name = match kind {
            GeneratedKind::Stones
            | GeneratedKind::Flowers
            | GeneratedKind::Reeds
            | GeneratedKind::Twigs
            | GeneratedKind::Litter
            | GeneratedKind::Carpet => format!("{kind:?}"),
            _ => format!("{kind:?}s"),
        };
        Self { name, kind, lean: kind.lies_on_ground().into(), ..Self::default() }
    }
}

settings! {
    struct Prop {
        /// What the panel calls this prop.
        name: String = "Boulder".into() => NAME;
        /// Whether this prop is shown and exported.
        enabled: bool = true;
        /// What it is, unless it has a model.
        kind: GeneratedKind = GeneratedKind::Boulder;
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
        lift: f32 = 0.0 => PROP_LIFTS;
        /// How far it leans with the slope, from upright to square to the ground.
        lean: f32 = 0.0;
        /// Keeps trees, rocks, plants and grass off the ground under it.
        clears: bool = false;
        /// The artist's own model.
        model: ModelFile = ModelFile::default();
    }
}

impl Prop {
    /// A prop of `kind` as the editor adds it, named after it.
    pub fn of(kind: GeneratedKind) -> Self {
        Self { name: format!("{kind:?}"), kind, lean: kind.lies_on_ground().into(), clears: true, ..Self::default() }
    }

    /// The x and z of the prop's base.
    pub fn base_xz(&self) -> DVec2 {
        DVec2::new(self.x, self.z)
    }

    /// Whether the two props are drawn with the same meshes.
    pub fn has_model_of(&self, other: &Self) -> bool {
        if self.model.is_set() { self.model == other.model } else { !other.model.is_set() && self.kind == other.kind }
    }
}

/// Returns the first prop that uses each distinct model, and for every prop, the index of its model in that list.
pub fn distinct_props(props: &[Prop]) -> (Vec<&Prop>, Vec<usize>) {
    let mut distinct: Vec<&Prop> = Vec::new();
    let mut indices = Vec::new();
    for prop in props {
        indices.push(distinct.iter().position(|other| other.has_model_of(prop)).unwrap_or(distinct.len()));
        if indices.last() == Some(&distinct.len()) {
            distinct.push(prop);
        }
    }
    (distinct, indices)
}
