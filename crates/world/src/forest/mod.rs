//! The forest's settings, and the placement of the trees that follow from them.

pub mod distribution;
pub mod inputs;
#[cfg(test)]
mod placement_tests;
pub mod placer;
mod seasons;
pub mod species;
mod stand;
#[cfg(test)]
mod stand_tests;
#[cfg(test)]
mod tests;
pub mod tree_placer;

use self::species::Species;
use timberline_core::settings::{ALTITUDE, NAME, at_most, degrees, metres, range, settings};

pub const MAX_SPECIES: usize = 16;

settings! {
    struct Forest {
        /// Whether there are trees.
        enabled: bool = true;
        /// The side of the square cells that each hold at most one tree.
        cell_size: f32 = 13.0 => metres(3.0, 100.0).log();
        /// The share of cells that hold a tree in the heart of a wood.
        density: f32 = 0.85;
        /// The share of suitable land that woods cover; the rest is clearings.
        coverage: f32 = 0.6;
        /// The name of the mask that all the trees keep to. With full coverage, the woods are exactly where it is.
        mask: String = String::new() => NAME;
        /// The width of woods and clearings.
        stand_size: f32 = 420.0 => metres(20.0, 5000.0).log();
        /// How thickly undergrowth fills the edges of woods.
        undergrowth: f32 = 0.4;
        /// How much fallen leaves and moss take the place of grass under the trees.
        litter: f32 = 0.0;
        /// How much moss grows on the trunks.
        moss: f32 = 0.0;
        /// Saplings, giants and all between.
        ages: Ages = Ages::default();
        /// No tree grows below this height, nor in the sea.
        min_height: f32 = -12_000.0 => ALTITUDE.log();
        /// No tree grows above this height.
        tree_line: f32 = 1000.0 => ALTITUDE.log();
        /// Lets trees grow above the snow line too.
        grows_in_snow: bool = false;
        /// Trees thin out and shrink over this height below the tree line.
        tree_line_fade: f32 = 200.0 => metres(1.0, 2000.0).log();
        /// No tree grows on steeper ground, nor on rock.
        max_slope: f32 = 40.0 => degrees(0.0, 90.0);
        /// 0 is spring, 1 summer, 2 autumn and 3 bare winter.
        season: f32 = 1.0 => range(0.0, 3.0);
        /// The season changes the ground too: flowers in spring, and dry grass and fallen leaves in autumn.
        seasonal_ground: bool = false;
        /// In winter, snow covers the land and lies on the branches.
        winter_snow: bool = false;
        /// The species that grow here.
        species: Vec<Species> = Vec::new() => at_most(MAX_SPECIES);
    }
}

settings! {
    struct Ages {
        /// Gives the trees ages, each with a shape of its own, and keeps their crowns apart.
        enabled: bool = false;
        /// From a plantation in rows to old growth, with giants and gaps.
        maturity: f32 = 0.6;
        /// How many saplings and shrubs grow inside the woods. They crowd into the gaps.
        understorey: f32 = 0.5;
        /// The side of the square cells that each hold at most one of those.
        understorey_spacing: f32 = 5.0 => metres(2.5, 30.0).log();
    }
}

impl Forest {
    /// The names of the masks that the forest and its species keep to.
    pub fn mask_names(&self) -> impl Iterator<Item = &str> {
        self.species.iter().map(|species| species.habitat.mask.as_str()).chain([self.mask.as_str()])
    }

    /// An estimate of the forest's greatest density, undergrowth included.
    pub fn trees_per_square_metre(&self) -> f32 {
        /// Few of the understorey's cells hold a plant, and those are small.
        const UNDERSTOREY_WEIGHT: f32 = 0.08;
        let ages = &self.ages;
        let understorey =
            f32::from(ages.enabled) * UNDERSTOREY_WEIGHT * ages.understorey / ages.understorey_spacing.powi(2);
        (self.density + 0.3 * self.undergrowth).max(0.01) / self.cell_size.powi(2) + understorey
    }
}
