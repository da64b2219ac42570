//! The samples that a tile keeps in a world with masks or materials, so that editing those samples no land again.

use half::{bf16, f16};
use std::sync::{
    Arc, Mutex,
    atomic::{AtomicU64, Ordering},
};
use timberline_core::{
    colour::{from_unorm8, to_unorm8},
    locking::lock,
};
use timberline_terrain::{
    Terrain,
    drainage::runoff::Runoff,
    geology::Geology,
    heightfield::Heightfield,
    masks::{
        channel::{Channel, MaskLand},
        on_terrain::TerrainChannels,
        references::all_rules,
    },
};
use timberline_world::World;

/// The channels that a world's masks read from the land around a point, each with a number.
///
/// An edit of the land rebuilds the tiles as far as these channels reach, and no further. So a channel that goes out of
/// use and comes back gets a new number, and no tile trusts the values that it kept under the old one.
#[derive(Default)]
pub struct ChannelsInUse(Vec<(Channel, u64)>);

impl ChannelsInUse {
    pub fn of(world: &World, previous: Option<&Self>) -> Self {
        static NEXT_NUMBER: AtomicU64 = AtomicU64::new(0);
        let numbered = |channel| {
            let old = previous.and_then(|previous| previous.number_of(channel));
            (channel, old.unwrap_or_else(|| NEXT_NUMBER.fetch_add(1, Ordering::Relaxed)))
        };
        Self(
            all_rules(&world.masks)
                .filter_map(Channel::of)
                .filter(|channel| channel.reach() > 0.0)
                .map(numbered)
                .collect(),
        )
    }

    fn number_of(&self, channel: Channel) -> Option<u64> {
        self.0.iter().find(|(known, _)| *known == channel).map(|(_, number)| *number)
    }
}

/// One sample of the ground in twelve bytes.
#[derive(Clone, Copy, PartialEq)]
struct PackedGround {
    height: f32,
    /// The normal's x and z, and the ridge value.
    normal_and_ridge: [i16; 3],
    moisture: u8,
}

/// The parts of a [`Runoff`] that masks, materials and trees read.
#[derive(Clone, Copy, PartialEq)]
struct PackedRunoff {
    depth: bf16,
    sediment: bf16,
    /// The stones, the earth, the flow and the nearness of water.
    shares: [u8; 4],
}

/// The parts of a [`Geology`] that masks, materials and trees read, in ten bytes.
#[derive(Clone, Copy, PartialEq)]
struct PackedGeology {
    shares: [u8; 6],
    snow_and_ice: [bf16; 2],
}

impl PackedGeology {
    fn new(&Geology { rock, bed, soil, talus, stone_size, snow, ice, crevasse, .. }: &Geology) -> Self {
        Self {
            shares: [
                to_unorm8(rock),
                to_unorm8(bed),
                to_unorm8(soil),
                to_unorm8(talus),
                to_unorm8(stone_size),
                to_unorm8(crevasse),
            ],
            snow_and_ice: [bf16::from_f32(snow), bf16::from_f32(ice)],
        }
    }

    fn unpacked(&self) -> Geology {
        let Self { shares: [rock, bed, soil, talus, stone_size, crevasse], snow_and_ice: [snow, ice] } = *self;
        Geology {
            rock: from_unorm8(rock),
            bed: from_unorm8(bed),
            soil: from_unorm8(soil),
            talus: from_unorm8(talus),
            stone_size: from_unorm8(stone_size),
            crevasse: from_unorm8(crevasse),
            snow: snow.to_f32(),
            ice: ice.to_f32(),
            ..Geology::default()
        }
    }
}

/// The steps in a unit of the fixed-point numbers, which run from -2 to 2. They convert much faster than `f16` does.
const FIXED_STEPS: f32 = 16_384.0;

fn to_fixed(value: f32) -> i16 {
    (value * FIXED_STEPS) as i16
}

fn from_fixed(fixed: i16) -> f32 {
    f32::from(fixed) * (1.0 / FIXED_STEPS)
}

/// The values of the channels that were measured around a tile, by their numbers in [`ChannelsInUse`]. They follow
/// from the land, so two tiles are equal whatever they have measured so far.
#[derive(Default)]
struct Measured(Mutex<Vec<(u64, Arc<[f16]>)>>);

impl PartialEq for Measured {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A tile's square heightfield, in a third of the memory.
#[derive(PartialEq)]
pub struct TileSamples {
    xs: Vec<f64>,
    zs: Vec<f64>,
    spacing: f32,
    ground: Vec<PackedGround>,
    runoff: Vec<PackedRunoff>,
    geology: Vec<PackedGeology>,
    measured: Measured,
}

impl TileSamples {
    pub fn new(field: &Heightfield) -> Self {
        let ground = |at: usize| PackedGround {
            height: field.heights[at],
            normal_and_ridge: [
                to_fixed(field.normals[0][at]),
                to_fixed(field.normals[2][at]),
                to_fixed(field.ridges[at]),
            ],
            moisture: to_unorm8(field.moisture[at]),
        };
        let runoff = |runoff: &Runoff| PackedRunoff {
            depth: bf16::from_f32(runoff.depth),
            sediment: bf16::from_f32(runoff.sediment),
            shares: [
                to_unorm8(runoff.stones),
                to_unorm8(runoff.earth),
                to_unorm8(runoff.flow),
                to_unorm8(runoff.water_proximity),
            ],
        };
        Self {
            xs: field.xs.clone(),
            zs: field.zs.clone(),
            spacing: field.spacing,
            ground: (0..field.heights.len()).map(ground).collect(),
            runoff: field.runoff.iter().map(runoff).collect(),
            geology: field.geology.iter().map(PackedGeology::new).collect(),
            measured: Measured::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ground[..]) + size_of_val(&self.runoff[..]) + size_of_val(&self.geology[..])
    }

    /// Unpacks every `stride`th column of every `stride`th row of `values`, which has one for each sample or none.
    fn subsampled<T, U>(&self, values: &[T], stride: usize, unpack: impl Fn(&T) -> U) -> Vec<U> {
        if stride == 1 {
            return values.iter().map(unpack).collect();
        }
        let mut kept = Vec::with_capacity(values.len() / stride);
        for row in values.chunks(self.xs.len()).step_by(stride) {
            kept.extend(row.iter().step_by(stride).map(&unpack));
        }
        kept
    }

    /// The heightfield of every `stride`th sample along each side.
    pub fn unpacked(&self, stride: usize) -> Heightfield {
        let part =
            |index: usize| self.subsampled(&self.ground, stride, |ground| from_fixed(ground.normal_and_ridge[index]));
        let [along_x, along_z, ridges]: [Vec<f32>; 3] = [0, 1, 2].map(part);
        let ups = along_x.iter().zip(&along_z).map(|(x, z)| (1.0 - x * x - z * z).max(0.0).sqrt()).collect();
        let runoff = |&PackedRunoff { depth, sediment, shares }: &PackedRunoff| Runoff {
            depth: depth.to_f32(),
            sediment: sediment.to_f32(),
            stones: from_unorm8(shares[0]),
            earth: from_unorm8(shares[1]),
            flow: from_unorm8(shares[2]),
            water_proximity: from_unorm8(shares[3]),
            ..Runoff::DRY
        };
        Heightfield {
            xs: self.xs.iter().copied().step_by(stride).collect(),
            zs: self.zs.iter().copied().step_by(stride).collect(),
            spacing: self.spacing * stride as f32,
            heights: self.subsampled(&self.ground, stride, |ground| ground.height),
            normals: [along_x, ups, along_z],
            ridges,
            moisture: self.subsampled(&self.ground, stride, |ground| from_unorm8(ground.moisture)),
            runoff: self.subsampled(&self.runoff, stride, runoff),
            geology: self.subsampled(&self.geology, stride, PackedGeology::unpacked),
        }
    }

    /// A channel at every `stride`th sample, if the tile has measured it already.
    pub fn known(&self, in_use: &ChannelsInUse, channel: Channel, stride: usize) -> Option<Vec<f32>> {
        let number = in_use.number_of(channel)?;
        let measured = lock(&self.measured.0);
        let (_, values) = measured.iter().find(|(known, _)| *known == number)?;
        Some(self.subsampled(values, stride, |value| value.to_f32()))
    }

    /// Like [`Self::known`], but first measures the channel at every sample if need be, and keeps it.
    pub fn measure(
        &self,
        terrain: &Terrain,
        in_use: &ChannelsInUse,
        channel: Channel,
        stride: usize,
    ) -> Option<Vec<f32>> {
        self.known(in_use, channel, stride).or_else(|| {
            let number = in_use.number_of(channel)?;
            let values = TerrainChannels::of_field(terrain, &self.unpacked(1)).channel(channel);
            let mut measured = lock(&self.measured.0);
            measured.retain(|(known, _)| in_use.0.iter().any(|(_, number)| number == known));
            measured.push((number, values.into_iter().map(f16::from_f32).collect()));
            drop(measured);
            self.known(in_use, channel, stride)
        })
    }
}
