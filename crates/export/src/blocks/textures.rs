//! Makes a material for each kind of block, with a texture of 16 by 16 pixels that repeats once a block.

use crate::{
    names::safe_name,
    static_meshes::{BakedMaterial, EncodedImage},
};
use std::{collections::HashMap, io};
use timberline_core::{
    bitmap::{Bitmap, RGB},
    colour::pack_rgba8,
    hash,
};
use timberline_world::blocks::kinds::{BlockKind, BlockKinds, BlockMaterial, KindId};

const PIXELS: usize = 16;
/// Each pixel is this many texels wide, so that it stays sharp in a program that filters.
const TEXELS: usize = 8;

/// The share by which single pixels, and clumps of four by four, vary in brightness.
const SPECKLE: f32 = 0.085;
const CLUMPS: f32 = 0.04;

/// In leaves and pale bark, a pixel whose noise is under `GAPS_BELOW` is a gap or a fleck. It keeps the share
/// `GAP_SHADE` of its colour.
const GAPS_BELOW: f32 = -0.72;
const GAP_SHADE: f32 = 0.55;

/// The grass on a block's side hangs down by the first number of pixels, plus at random up to the second.
const FRINGE: [usize; 2] = [2, 3];

/// The names and indices of the blocks' materials. A kind's material has the kind's own index, and the materials of
/// sides with a grass fringe come after all of those.
pub struct BlockMaterials {
    /// The index of the side material of each kind that has a fringe.
    fringes: HashMap<KindId, usize>,
    pub names: Vec<String>,
}

impl BlockMaterials {
    pub fn new(kinds: &BlockKinds, species: &[&str]) -> Self {
        let mut names: Vec<String> = Vec::new();
        for kind in &kinds.all {
            let name = match kind.material {
                BlockMaterial::Turf if kind.has_fringe() => "grass".into(),
                BlockMaterial::Wood(number) => format!("{}_wood", safe_name(species[number])),
                BlockMaterial::Leaves(number) => format!("{}_leaves", safe_name(species[number])),
                other => format!("{other:?}").to_lowercase(),
            };
            // The names become file names, and some file systems ignore case.
            let is_taken = names.iter().any(|other| other.to_lowercase() == name.to_lowercase());
            names.push(if is_taken { format!("{name}_{}", names.len()) } else { name });
        }
        let mut fringes = HashMap::new();
        for id in (0..kinds.all.len() as KindId).filter(|&id| kinds[id].has_fringe()) {
            fringes.insert(id, names.len());
            names.push(format!("{}_side", names[usize::from(id)]));
        }
        Self { fringes, names }
    }

    /// The index of the material on the sides of a kind of block.
    pub fn of_sides(&self, id: KindId) -> usize {
        self.fringes.get(&id).copied().unwrap_or(id.into())
    }

    pub fn bake(&self, kinds: &BlockKinds) -> io::Result<Vec<BakedMaterial>> {
        let plain = kinds.all.iter().map(|kind| picture(|_, _| kind));
        let fringed = kinds.all.iter().filter(|kind| kind.has_fringe()).map(|kind| {
            let length = |x: usize| FRINGE[0] + hash::mix(x as u32 + 1) as usize % (FRINGE[1] + 1);
            picture(|x, y| if y < length(x) { kind } else { &kinds[kind.subsoil] })
        });
        let material = |(picture, name): (Bitmap, &String)| {
            let colour = EncodedImage::png(picture.encode_png(RGB)?);
            Ok(BakedMaterial { name: name.clone(), colour, normal: None, roughness: None, mask: None, repeats: true })
        };
        plain.chain(fringed).zip(&self.names).map(material).collect()
    }
}

/// Draws a block's texture. `kind_at` gives the kind of block that each pixel shows.
fn picture<'a>(kind_at: impl Fn(usize, usize) -> &'a BlockKind) -> Bitmap {
    Bitmap::from_fn(PIXELS * TEXELS, PIXELS * TEXELS, |x, y| {
        let [x, y] = [x / TEXELS, y / TEXELS];
        let kind = kind_at(x, y);
        let (streak, contrast) = match kind.material {
            _ if kind.has_flecks() => ([(x + y) % PIXELS / 4, y], 0.5),
            BlockMaterial::Wood(_) => ([x, (y + 2 * x) % PIXELS / 4], 1.3),
            BlockMaterial::Stone | BlockMaterial::Strata => ([(x + y) % PIXELS / 4, y], 1.0),
            BlockMaterial::Leaves(_) => ([x, y], 2.2),
            BlockMaterial::Sand | BlockMaterial::Snow => ([x, y], 0.35),
            _ => ([x, y], 1.0),
        };
        let speckle = |seed, [x, y]: [usize; 2]| hash::signed(hash::mix(hash::cell(seed, x as u32, y as u32)));
        let fine = speckle(1, streak);
        let has_gaps = kind.has_flecks() || matches!(kind.material, BlockMaterial::Leaves(_));
        let gap = if has_gaps && fine < GAPS_BELOW { GAP_SHADE } else { 1.0 };
        pack_rgba8(kind.colour * gap * (1.0 + contrast * (SPECKLE * fine + CLUMPS * speckle(2, [x / 4, y / 4]))), 1.0)
    })
}
