//! Reads an artist's texture set into a tiling texture, and caches it while its files are unchanged.

use super::{
    ramp::MAX_PICTURE_BYTES,
    settings::NormalGreen,
    texture_files::{MapKind, TextureFiles},
};
use crate::surface::tiling::{SurfaceMaps, TilingTexture};
use glam::{Vec2, Vec2Swizzles, Vec3, Vec4};
use rayon::prelude::*;
use std::{
    io::Read,
    path::Path,
    sync::{Arc, Mutex},
};
use timberline_core::{
    Result,
    bitmap::Bitmap,
    colour::from_rgb8,
    files::{self, Revision},
    hash,
    locking::lock,
};
use timberline_elevation::location::FileLocation;
use timberline_models::file::textures::{self, FloatMeaning, MAX_KEPT_SIDE};

/// The least side that a texture is resampled to, in texels.
pub const MIN_SIDE: usize = 1024;
/// The roughness of a set that has no map of it.
const USUAL_ROUGHNESS: f32 = 0.9;
/// Without a normal map, the whole range of the heights is taken to be this share of the texture's side.
const RELIEF_PER_SIDE: f32 = 0.01;

/// Patches of light and dark that are wider than one part in this many of a texture are what betrays its repeats.
const PATCHES_PER_SIDE: usize = 8;
/// The share of those patches' contrast that is removed.
const EVENING: f32 = 0.85;

/// A texture set that has been read.
pub struct TextureSet {
    pub texture: TilingTexture,
    /// The mean of the colour map, in sRGB.
    pub colour: Vec3,
    /// For each of colour, normal, roughness and height: its name, and where it was taken from.
    pub guesses: [(&'static str, String); 4],
    pub files: TextureFiles,
    /// A hash of the texels.
    pub fingerprint: u64,
}

/// All that decides whether a set must be read again.
type CacheKey = (TextureFiles, Vec<Option<Revision>>, NormalGreen);

static CACHE: Mutex<Vec<(CacheKey, Arc<TextureSet>)>> = Mutex::new(Vec::new());

impl TextureSet {
    /// Reads the set in the folder, the zip or the picture at `path`.
    pub fn read(path: &Path, green: NormalGreen) -> Result<Arc<Self>> {
        let files = TextureFiles::find(path)?;
        let revisions = files.maps.iter().map(|(_, file)| files::revision(&file.path)).collect();
        let key = (files, revisions, green);
        let cache = || lock(&CACHE);
        if let Some((_, set)) = cache().iter().find(|(known, _)| *known == key) {
            return Ok(set.clone());
        }
        let set = Arc::new(Self::decode(key.0.clone(), green)?);
        let mut cache = cache();
        cache.retain(|(_, set)| Arc::strong_count(set) > 1);
        cache.push((key, set.clone()));
        Ok(set)
    }

    fn decode(files: TextureFiles, green: NormalGreen) -> Result<Self> {
        use MapKind::*;
        let wanted: [fn(MapKind) -> bool; 4] = [
            |kind| kind == Colour,
            |kind| matches!(kind, Normal(_)),
            |kind| matches!(kind, Roughness | Gloss | Packed { .. }),
            |kind| matches!(kind, Height | Packed { has_height: true }),
        ];
        let find = |is_wanted: fn(MapKind) -> bool| files.maps.iter().find(|(kind, _)| is_wanted(*kind));
        let mut chosen = wanted.map(find);
        // What lies deep is occluded, and failing that it is dark.
        chosen[3] = chosen[3].or_else(|| find(|kind| matches!(kind, Occlusion | Packed { .. }))).or(chosen[0]);
        let read =
            |map: &Option<&(MapKind, FileLocation)>| map.map(|(kind, file)| read_picture(file, *kind)).transpose();
        let pictures = chosen.par_iter().map(read).collect::<Result<Vec<_>>>()?;
        let size = pictures[0].as_ref().map_or([1; 2], |colour| [colour.width, colour.height]);
        let side = size[0].max(size[1]).next_power_of_two().clamp(MIN_SIDE, MAX_KEPT_SIDE);
        let square = |picture: &Option<Bitmap>| picture.as_ref().map(|picture| resampled(picture, size, side));
        let squares: Vec<_> = pictures.par_iter().map(square).collect();
        let values = |index: usize| squares[index].iter().flatten().map(|&texel| from_rgb8(texel));
        let kind = |index: usize| chosen[index].map_or(Unused, |(kind, _)| *kind);

        let height = |value: Vec3| match kind(3) {
            Packed { has_height: true } => value.z,
            Colour => value.element_sum() / 3.0,
            _ => value.x,
        };
        let heights = equalised(values(3).map(height).collect());
        let roughness = |value: Vec3| if kind(2) == Gloss { 1.0 - value.y } else { value.y };
        let mut roughnesses: Vec<_> = values(2).map(roughness).collect();
        roughnesses.resize(side * side, USUAL_ROUGHNESS);
        let mut normals: Vec<_> = values(1).map(|value| (2.0 * value - 1.0).normalize_or(Vec3::Z)).collect();
        let (is_down, reason) = match (green, kind(1)) {
            (NormalGreen::Guess, Normal(NormalGreen::Guess)) => {
                (has_green_down(&normals, side), "judged from its slopes")
            }
            (NormalGreen::Guess, named) => (named == Normal(NormalGreen::Down), "as its name says"),
            (set, _) => (set == NormalGreen::Down, "as you set it"),
        };
        normals.iter_mut().filter(|_| is_down).for_each(|normal| normal.y = -normal.y);
        if normals.is_empty() {
            normals = normals_from(&values(3).map(height).collect::<Vec<_>>(), side);
        }

        let name = |index: usize| chosen[index].map(|(_, file)| file.name());
        let direction = if is_down { "down" } else { "up" };
        let guesses = [
            ("Colour", name(0).unwrap_or_default()),
            (
                "Normal",
                name(1).map_or("made from the height".into(), |name| format!("{name}, green {direction} {reason}")),
            ),
            ("Roughness", name(2).map_or("none, so it is matte".into(), |name| name + channel_note(kind(2), false))),
            ("Height", name(3).unwrap_or_default() + channel_note(kind(3), true)),
        ];
        let maps = SurfaceMaps { side, colours: evened(values(0).collect(), side), heights, normals, roughnesses };
        let texture = TilingTexture::from_maps(&maps, 1.0);
        let hashes = texture.mip_chains().map(|mips| hash::fingerprint(mips[0].texels.as_flattened()));
        let colour = maps.mean_colour();
        let fingerprint = hashes[0] ^ hashes[1].rotate_left(1) ^ hash::fingerprint(bytemuck::bytes_of(&colour));
        Ok(Self { texture, colour, guesses, files, fingerprint })
    }
}

/// Says how a map of this kind gives the height, or else the roughness.
fn channel_note(kind: MapKind, for_height: bool) -> &'static str {
    match (kind, for_height) {
        (MapKind::Packed { .. }, false) => ", its green channel",
        (MapKind::Packed { has_height: true }, true) => ", its blue channel",
        (MapKind::Packed { .. } | MapKind::Occlusion, true) => ", by its occlusion",
        (MapKind::Colour, _) => ", by its lightness",
        (MapKind::Gloss, _) => ", inverted",
        _ => "",
    }
}

fn read_picture(file: &FileLocation, kind: MapKind) -> Result<Bitmap> {
    let (mut stream, length) = file.stream().map_err(|cause| file.error(cause))?;
    if length > MAX_PICTURE_BYTES {
        return Err(file.error(format!("it is larger than the limit of {} MiB", MAX_PICTURE_BYTES >> 20)));
    }
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map_err(|cause| file.error(cause))?;
    let meaning = match kind {
        MapKind::Colour => FloatMeaning::Colour,
        MapKind::Height => FloatMeaning::Height,
        _ => FloatMeaning::Data,
    };
    textures::decode_as(&bytes, &file.name(), meaning).map_err(|cause| file.error(cause))
}

/// The RGB texels of `picture` on a square of `side`. If the set's `shape` is oblong, the picture is repeated to fill
/// the square, so that it is not stretched.
fn resampled(picture: &Bitmap, shape: [usize; 2], side: usize) -> Vec<[u8; 3]> {
    let shape = Vec2::from(shape.map(|length| length as f32));
    let repeats = (shape.yx() / shape).round().max(Vec2::ONE);
    let size = Vec2::new(picture.width as f32, picture.height as f32);
    let texel = |index: usize| {
        let centre = Vec2::new((index % side) as f32, (index / side) as f32) + 0.5;
        let position = centre / side as f32 * repeats * size + size - 0.5;
        let at = |x: usize, y: usize| {
            let texel =
                picture.at((position.x as usize + x) % picture.width, (position.y as usize + y) % picture.height);
            Vec4::from(texel.map(f32::from))
        };
        let within = position.fract();
        let mixed = at(0, 0).lerp(at(1, 0), within.x).lerp(at(0, 1).lerp(at(1, 1), within.x), within.y);
        (mixed.truncate() + 0.5).to_array().map(|value| value as u8)
    };
    (0..side * side).map(texel).collect()
}

/// Evens out the broad patches of a tiling square of colours, and keeps its detail and its mean.
fn evened(mut colours: Vec<Vec3>, side: usize) -> Vec<Vec3> {
    let patch_side = side / PATCHES_PER_SIDE;
    let mut patches = [[Vec3::splat(1e-3); PATCHES_PER_SIDE]; PATCHES_PER_SIDE];
    for (index, colour) in colours.iter().enumerate() {
        patches[index / side / patch_side][index % side / patch_side] += *colour / patch_side.pow(2) as f32;
    }
    let mean = patches.as_flattened().iter().sum::<Vec3>() / PATCHES_PER_SIDE.pow(2) as f32;
    let factors = patches.map(|row| row.map(|patch| mean / mean.lerp(patch, EVENING)));
    for (index, colour) in colours.iter_mut().enumerate() {
        let texel = Vec2::new((index % side) as f32, (index / side) as f32) + 0.5;
        let position = texel / patch_side as f32 - 0.5 + PATCHES_PER_SIDE as f32;
        let at = |right: usize, down: usize| {
            factors[(position.y as usize + down) % PATCHES_PER_SIDE][(position.x as usize + right) % PATCHES_PER_SIDE]
        };
        let within = position.fract();
        *colour *= at(0, 0).lerp(at(1, 0), within.x).lerp(at(0, 1).lerp(at(1, 1), within.x), within.y);
    }
    colours
}

/// Replaces each height from 0 to 1 by the share of the heights that are lower. Every texture then blends alike,
/// however little of the range its height map uses.
fn equalised(heights: Vec<f32>) -> Vec<f32> {
    let level = |height: f32| usize::from(timberline_core::colour::to_unorm8(height));
    let mut counts = [0_usize; 256];
    heights.iter().for_each(|&height| counts[level(height)] += 1);
    let mut below = 0;
    let shares = counts.map(|count| {
        below += count;
        (below - count / 2) as f32 / heights.len() as f32
    });
    heights.iter().map(|&height| shares[level(height)]).collect()
}

/// The change in `values` across the texel at `index`, toward the right and toward the top of a tiling square.
fn changes<T: Copy + std::ops::Sub<Output = T>>(values: &[T], side: usize, index: usize) -> [T; 2] {
    let at = |right: usize, down: usize| values[(index / side + down) % side * side + (index + right) % side];
    [at(1, 0) - at(side - 1, 0), at(0, side - 1) - at(0, 1)]
}

/// Whether a normal map's green points down. The normals of a real surface have no curl: x changes upward as y changes
/// rightward. With green the wrong way round, those two changes are opposed.
fn has_green_down(normals: &[Vec3], side: usize) -> bool {
    let agreement = |index| {
        let [rightward, upward] = changes(normals, side, index);
        f64::from(upward.x * rightward.y)
    };
    (0..normals.len()).map(agreement).sum::<f64>() < 0.0
}

fn normals_from(heights: &[f32], side: usize) -> Vec<Vec3> {
    let normal =
        |index| (Vec2::from(changes(heights, side, index)) * -RELIEF_PER_SIDE * side as f32).extend(2.0).normalize();
    (0..heights.len()).map(normal).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_core::portable::Portable;

    #[test]
    fn a_broad_band_is_evened_out_and_fine_stripes_stay() {
        const SIDE: usize = 64;
        let band = |row: usize| 0.5 + 0.15 * (std::f32::consts::TAU * (row as f32 + 0.5) / SIDE as f32).portable_sin();
        let colour = |index: usize| Vec3::splat(band(index / SIDE) * [0.8, 1.2][index % 2]);
        for pair in evened((0..SIDE * SIDE).map(colour).collect(), SIDE).chunks(2) {
            assert!(
                (pair[0].x + pair[1].x - 1.0).abs() < 0.1 && (pair[1].x / pair[0].x - 1.5).abs() < 1e-3,
                "{pair:?}"
            );
        }
    }
}
