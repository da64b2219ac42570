//! Gives the trees of a stand their ages and shapes, and keeps their crowns apart. Each tree is compared once with the
//! trees that its neighbouring cells hold, whatever becomes of those. So the result is the same in any area.

use super::{Ages, inputs::ForestInputs, species::Species};
use crate::Instance;
use glam::{DVec2, IVec2};
use timberline_core::{
    hash::{self, Random},
    math::{ease, lerp},
    simd::Simd,
};
use timberline_models::tree::growth::GrowthForm;
use timberline_terrain::{
    area::{Area, SamplePoints},
    noise::Noise,
};

/// Two crowns may come as close as this share of the sum of their radii, since only their tips reach that far.
pub const TOUCHING: f32 = 0.62;
/// No crown counts as wider than this radius, in metres.
const MAX_CROWN_RADIUS: f32 = 22.0;
/// In old growth, a tree whose crown would have to shrink to less than this share stays young.
const LEAST_SHARE_OF_ROOM: f32 = 0.72;
/// A tree that is this close to a larger one dies, in metres.
const LEAST_DISTANCE: f32 = 2.5;

/// Each square block of about this many metres has at most one giant.
const GIANT_SPACING: f64 = 34.0;
/// The width of the gaps that fallen trees have left, and of the thickets of saplings, in metres.
const GAP_WIDTH: f64 = 48.0;
const THICKET_WIDTH: f64 = 19.0;

/// A tree is inside a wood if it has this many others within so many cells.
const CROWDED_COUNT: usize = 5;
const CROWDED_CELLS: f64 = 1.7;
/// A tree that the tree line has shrunk to less than this share of its size is stunted.
const STUNTED_BELOW: f32 = 0.7;

/// What a stand needs to know of one species.
struct SpeciesSize {
    /// The radius of a grown crown at a scale of 1, in metres.
    crown_radius: f32,
    /// The middle of its range of sizes.
    usual_scale: f32,
    /// A model from a file has one shape, so its age shows only in its size.
    has_one_shape: bool,
}

impl SpeciesSize {
    fn of(species: &Species, cell_size: f32) -> Self {
        let (form, has_one_shape) = (&species.tree, species.model.is_set());
        let radius = form.crown.radius.min(0.8 * form.estimated_height()) * form.scale;
        let usual_scale = species.habitat.min_size.midpoint(species.habitat.max_size);
        Self { crown_radius: if has_one_shape { 0.5 * cell_size } else { radius }, usual_scale, has_one_shape }
    }
}

/// A tree as it would be without neighbours.
#[derive(Clone, Copy)]
struct Rival {
    tree: Instance,
    form: GrowthForm,
    crown_radius: f32,
}

impl Rival {
    /// Giants win over all others, and otherwise the wider crown wins.
    fn wins_over(&self, other: &Self) -> bool {
        let rank = |rival: &Self| (rival.form == GrowthForm::Giant, rival.crown_radius, rival.tree.x);
        rank(self) > rank(other)
    }
}

/// The rules of one forest with ages.
pub struct Stand {
    pub ages: Ages,
    species: Vec<SpeciesSize>,
    first_species: usize,
    cell_size: f64,
    seed: u32,
    gaps: Noise,
    thickets: Noise,
    /// The rotation that turns a stunted tree downwind, in degrees.
    downwind: f32,
    /// The furthest that one tree affects another, in metres.
    pub reach: f64,
}

/// Random numbers for one tree, which follow from those that it was placed with.
fn random_of(tree: &Instance) -> Random {
    Random::new(hash::combine(tree.tint.to_bits(), tree.rotation.to_bits()))
}

impl Stand {
    /// Returns `None` for a forest without ages.
    pub fn new(inputs: &ForestInputs) -> Option<Self> {
        let forest = Some(&inputs.forest).filter(|forest| forest.ages.enabled)?;
        let sizes: Vec<_> = forest.species.iter().map(|species| SpeciesSize::of(species, forest.cell_size)).collect();
        let largest = |(size, species): (&SpeciesSize, &Species)| {
            size.crown_radius * species.habitat.max_size.max(species.habitat.min_size)
        };
        let widest =
            sizes.iter().zip(&forest.species).map(largest).fold(0.0, f32::max) * GrowthForm::Giant.relative_width();
        let cell_size = f64::from(forest.cell_size);
        Some(Self {
            ages: forest.ages.clone(),
            species: sizes,
            first_species: inputs.first_species,
            cell_size,
            seed: hash::purpose(inputs.seed, "giants"),
            gaps: Noise::perlin(GAP_WIDTH, hash::purpose(inputs.seed, "gaps")),
            thickets: Noise::perlin(THICKET_WIDTH, hash::purpose(inputs.seed, "thickets")),
            downwind: 90.0 - inputs.wind_direction,
            reach: f64::from(2.0 * TOUCHING * widest.min(MAX_CROWN_RADIUS)).max(CROWDED_CELLS * cell_size),
        })
    }

    /// The share of its usual freedom that a trunk has in its cell. A plantation stands in rows.
    pub fn jitter_share(&self) -> f64 {
        lerp(0.08, 1.0, ease(2.5 * self.ages.maturity)).into()
    }

    /// How far each point lies in a gap of the canopy, from 0 to 1.
    fn gaps_at(&self, points: SamplePoints) -> Vec<f32> {
        let onset = lerp(0.9, 0.24, self.ages.maturity);
        self.gaps.values(Simd::best(), points).into_iter().map(|noise| ease(8.0 * (noise - onset) + 0.5)).collect()
    }

    /// The share of the understorey's cells that hold a plant, at each point of a full wood.
    pub fn understorey_at(&self, points: SamplePoints) -> Vec<f32> {
        let amount = self.ages.understorey * ease(3.0 * self.ages.maturity);
        let thickets = self.thickets.values(Simd::best(), points);
        let share = |(gap, thicket): (f32, f32)| amount * lerp(0.03 + 0.5 * ease(0.1 + 2.2 * thicket), 1.6, gap);
        self.gaps_at(points).into_iter().zip(thickets).map(share).collect()
    }

    fn size_of(&self, tree: &Instance) -> &SpeciesSize {
        &self.species[tree.model - self.first_species]
    }

    /// Whether a cell is the one in its block that holds a giant.
    fn holds_giant(&self, cell: IVec2) -> bool {
        let side = IVec2::splat((GIANT_SPACING / self.cell_size).round().max(3.0) as i32);
        let block = cell.div_euclid(side);
        let mut random = Random::new(hash::cell(self.seed, block.x as u32, block.y as u32));
        // The block's last column and row hold none, so two giants never stand side by side.
        let chosen = IVec2::from([(); 2].map(|()| random.below(side.x as usize - 1) as i32));
        cell.rem_euclid(side) == chosen && random.unit() < ease(1.8 * self.ages.maturity - 0.7)
    }

    fn cell_of(&self, position: DVec2) -> IVec2 {
        (position / self.cell_size).floor().as_ivec2()
    }

    /// `gap` is from [`Self::gaps_at`], and `size_factor` is what the tree line has done to the tree's scale.
    fn rival(&self, mut tree: Instance, gap: f32, size_factor: f32) -> Rival {
        let size = self.size_of(&tree);
        let mut random = random_of(&tree);
        let form = match () {
            _ if size_factor < STUNTED_BELOW + 0.08 * random.signed() => GrowthForm::Stunted,
            _ if random.unit() < gap => GrowthForm::Young,
            _ if size_factor > 0.95 && self.holds_giant(self.cell_of(tree.base_xz())) => GrowthForm::Giant,
            _ if random.unit() < 0.15 * self.ages.maturity => GrowthForm::Young,
            _ => GrowthForm::Open,
        };
        // The trees of a plantation are all of one size.
        tree.scale = lerp(size.usual_scale * size_factor, tree.scale, lerp(0.15, 1.0, ease(2.0 * self.ages.maturity)));
        match form {
            GrowthForm::Giant => tree.scale = tree.scale.max(0.9 * size.usual_scale),
            GrowthForm::Stunted => {
                tree.scale /= STUNTED_BELOW;
                tree.rotation = (self.downwind + 20.0 * random.signed()).rem_euclid(360.0);
            }
            _ => {}
        }
        Rival { tree, form, crown_radius: self.crown_radius(&tree, form) }
    }

    /// The radius of a tree's crown, in metres. Trees in the open and inside a wood count alike.
    pub fn crown_radius(&self, tree: &Instance, form: GrowthForm) -> f32 {
        let width = if form == GrowthForm::Interior { 1.0 } else { form.relative_width() };
        (self.size_of(tree).crown_radius * tree.scale * width).min(MAX_CROWN_RADIUS)
    }

    /// Gives `tree` the shape of `form`.
    pub fn shaped(&self, tree: Instance, form: GrowthForm) -> Instance {
        match self.size_of(&tree).has_one_shape {
            true => Instance { scale: tree.scale * form.relative_height(), ..tree },
            false => Instance { variant: form.variant(tree.variant % 2 == 1), ..tree },
        }
    }

    /// Gives a tree of the understorey its shape.
    pub fn sapling(&self, tree: Instance) -> Instance {
        let mut random = random_of(&tree);
        let (form, scales) =
            if random.unit() < 0.22 { (GrowthForm::Young, [0.4, 0.8]) } else { (GrowthForm::Sapling, [0.45, 1.5]) };
        self.shaped(Instance { scale: tree.scale * random.between(scales[0], scales[1]), ..tree }, form)
    }

    /// What becomes of `own` among its `neighbours`, each of which comes with its distance.
    fn compete<'a>(&self, own: &Rival, neighbours: impl Iterator<Item = (&'a Rival, f32)>) -> Option<Instance> {
        let is_in_canopy = |rival: &Rival| matches!(rival.form, GrowthForm::Open | GrowthForm::Giant);
        let least_room = LEAST_SHARE_OF_ROOM * ease(2.5 * self.ages.maturity);
        let (mut form, mut room, mut crowd) = (own.form, 1.0_f32, 0);
        for (other, distance) in neighbours {
            crowd += usize::from(f64::from(distance) < CROWDED_CELLS * self.cell_size);
            if distance < LEAST_DISTANCE.min(0.5 * self.cell_size as f32) && other.wins_over(own) {
                return None;
            }
            if !is_in_canopy(own) || !is_in_canopy(other) {
                continue;
            }
            // Both crowns shrink alike, unless that is too much. Then the loser stays under the winner.
            let share = distance / (TOUCHING * (own.crown_radius + other.crown_radius));
            if share >= least_room {
                room = room.min(share);
            } else if other.wins_over(own) {
                form = GrowthForm::Young;
            }
        }
        if form == GrowthForm::Open && crowd >= CROWDED_COUNT {
            form = GrowthForm::Interior;
        }
        Some(self.shaped(Instance { scale: own.tree.scale * room, ..own.tree }, form))
    }

    /// Appends those of the `placed` trees that stand in `area` and survive to `trees`. `placed` must hold every tree
    /// within [`Self::reach`] of that area. `size_factor` gives the factor that the tree line has at a height.
    pub fn grow(&self, placed: &[Instance], area: Area, size_factor: impl Fn(f32) -> f32, trees: &mut Vec<Instance>) {
        let (xs, zs): (Vec<_>, Vec<_>) = placed.iter().map(|tree| (tree.x, tree.z)).unzip();
        let gaps = self.gaps_at(SamplePoints::Points { xs: &xs, zs: &zs });
        let rivals: Vec<_> =
            placed.iter().zip(gaps).map(|(tree, gap)| self.rival(*tree, gap, size_factor(tree.y))).collect();

        let [first, last] = [area.min - self.reach, area.max + self.reach].map(|corner| self.cell_of(corner));
        let columns = (last.x - first.x + 1) as usize;
        let index_of = |cell: IVec2| (cell.y - first.y) as usize * columns + (cell.x - first.x) as usize;
        let mut by_cell = vec![None; index_of(last) + 1];
        for rival in &rivals {
            by_cell[index_of(self.cell_of(rival.tree.base_xz()))] = Some(rival);
        }
        for own in rivals.iter().filter(|rival| area.contains(rival.tree.base_xz())) {
            let foot = own.tree.base_xz();
            let [from, to] = [foot - self.reach, foot + self.reach].map(|corner| self.cell_of(corner));
            let rows = (from.y..=to.y).map(|row| &by_cell[index_of(from.with_y(row))..=index_of(to.with_y(row))]);
            let others =
                rows.flatten().flatten().map(|&other| (other, (other.tree.base_xz() - foot).as_vec2().length()));
            trees.extend(
                self.compete(own, others.filter(|(_, distance)| *distance > 0.0 && f64::from(*distance) < self.reach)),
            );
        }
    }
}
