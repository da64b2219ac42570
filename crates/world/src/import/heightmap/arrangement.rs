//! Arranges tiles that have no georeference. Their names suggest several layouts, and the one whose edges match best is
//! chosen.

use super::{guess::Guesses, hints::FileHints, raw::mean, sources::numbers_in};
use std::collections::BTreeMap;
use timberline_core::{Error, Result};
use timberline_terrain::heightmap::{
    mosaic::read_file,
    settings::{Image, ImageTile, MAX_TILES},
};

/// Up to this many tiles are tried in every possible order.
const MAX_PERMUTED_TILES: usize = 6;

/// A later layout replaces an earlier one only if its seam error is below this fraction of the earlier one's.
const LATER_LAYOUT_RATIO: f64 = 0.7;

/// Tiles share their edge samples if the seam error is below this multiple of the mean step between samples.
const SHARED_SEAM: f64 = 0.25;
/// Tiles do not meet if the seam error is above this multiple of the mean step between samples.
const BROKEN_SEAM: f64 = 4.0;

/// The column and row of each tile.
type TileLayout = Vec<[usize; 2]>;

struct TileEdges {
    size: [usize; 2],
    /// For each axis, the tile's first and last line of samples.
    lines: [[Vec<f32>; 2]; 2],
    /// The mean difference between those edge lines and the lines just inside them.
    step: f64,
}

impl TileEdges {
    fn read(tile: &ImageTile, image: &Image) -> Result<Self> {
        let (declared, numbers) = read_file(&tile.stored(), image)?;
        let [width, height] = declared.size;
        let line = |axis: usize, at: usize| -> Vec<f32> {
            let (start, stride, count) = if axis == 0 { (at, width, height) } else { (at * width, 1, width) };
            let line = numbers[start..].iter().step_by(stride).take(count);
            line.map(|&number| (f64::from(number) * tile.scale + tile.offset) as f32).collect()
        };
        let lines = [0, 1].map(|axis| [line(axis, 0), line(axis, declared.size[axis] - 1)]);
        let inward = |axis: usize| {
            [
                mean_difference(&lines[axis][0], &line(axis, 1)),
                mean_difference(&lines[axis][1], &line(axis, declared.size[axis] - 2)),
            ]
        };
        Ok(Self { size: declared.size, step: mean([0, 1].into_iter().flat_map(inward)), lines })
    }
}

fn mean_difference(one: &[f32], other: &[f32]) -> f64 {
    if one.len() != other.len() {
        return f64::INFINITY;
    }
    mean(one.iter().zip(other).map(|(a, b)| f64::from((a - b).abs())))
}

/// Chooses a layout, and sets each tile's `first` to its position in the mosaic.
pub fn arrange(tiles: &mut [ImageTile], image: &Image, hints: &FileHints, guesses: &mut Guesses) -> Result<()> {
    let edges = tiles.iter().map(|tile| TileEdges::read(tile, image)).collect::<Result<Vec<_>>>()?;
    let names: Vec<_> = tiles.iter().map(|tile| tile.stored().stem().to_lowercase()).collect();
    let layouts = match hints.tile_columns {
        Some(columns) => vec![in_rows(0..tiles.len(), columns.max(1) as usize)],
        None => named_layouts(&names).unwrap_or_else(|| ordered_layouts(&names)),
    };
    let scored = layouts.into_iter().map(|layout| (mean_seam(&layout, &edges), layout));
    let best = scored.reduce(|best, other| if other.0 < LATER_LAYOUT_RATIO * best.0 { other } else { best });
    let Some((seam, layout)) = best.filter(|(seam, _)| seam.is_finite()) else {
        return Err(Error::Failed(
            "the files do not say where they lie, and their sizes do not fit side by side; import them one by one"
                .into(),
        ));
    };
    let step = mean(edges.iter().map(|edges| edges.step));
    let overlap = hints.overlap.map_or(usize::from(seam < SHARED_SEAM * step), |overlap| overlap as usize);
    let starts = [0, 1].map(|axis| starts(&layout, &edges, axis, overlap));
    for (tile, cell) in tiles.iter_mut().zip(&layout) {
        tile.first = [0, 1].map(|axis| starts[axis][cell[axis]] as f64);
    }
    let [columns, rows] = starts.each_ref().map(Vec::len);
    let leading = layout.iter().enumerate().min_by_key(|(_, cell)| (cell[1], cell[0])).map_or(0, |(index, _)| index);
    let sharing = if overlap > 0 { "share their edges" } else { "share no samples" };
    let warning = match seam > BROKEN_SEAM * step && overlap <= 1 {
        true => " Their edges do not meet: they may be of different places, or each stretched to its own range.",
        false => "",
    };
    let name = tiles[leading].stored().name();
    let text = format!("The tiles lie {columns} across and {rows} down, from {name}, and {sharing}.{warning}");
    guesses.add("--tile-columns, --overlap", text);
    Ok(())
}

/// The sample at which each column of tiles starts, or each row if `axis` is 1.
fn starts(layout: &TileLayout, edges: &[TileEdges], axis: usize, overlap: usize) -> Vec<usize> {
    let count = layout.iter().map(|cell| cell[axis] + 1).max().unwrap_or(0);
    let size = |line: usize| {
        let own = layout.iter().zip(edges).find(|(cell, _)| cell[axis] == line);
        own.map_or(&edges[0], |(_, edges)| edges).size[axis].saturating_sub(overlap).max(1)
    };
    (0..count).scan(0, |next, line| Some(std::mem::replace(next, *next + size(line)))).collect()
}

/// The seam error of a layout: the mean difference between the edges of neighbouring tiles.
fn mean_seam(layout: &TileLayout, edges: &[TileEdges]) -> f64 {
    let tile_at: BTreeMap<_, _> = layout.iter().copied().zip(edges).collect();
    let seams = tile_at.iter().flat_map(|(&[column, row], tile)| {
        let after = [tile_at.get(&[column + 1, row]), tile_at.get(&[column, row + 1])];
        (0..2).filter_map(move |axis| Some(mean_difference(&tile.lines[axis][1], &after[axis]?.lines[axis][0])))
    });
    mean(seams)
}

fn in_rows(order: impl Iterator<Item = usize>, columns: usize) -> TileLayout {
    order.map(|rank| [rank % columns, rank / columns]).collect()
}

/// The layout itself, and then the layout with its rows, its columns and both reversed.
fn mirrored(layout: TileLayout) -> [TileLayout; 4] {
    let [right, bottom] = [0, 1].map(|axis| layout.iter().map(|cell| cell[axis]).max().unwrap_or(0));
    [(false, false), (false, true), (true, false), (true, true)].map(|(across, down)| {
        let moved = |&[x, y]: &[usize; 2]| [if across { right - x } else { x }, if down { bottom - y } else { y }];
        layout.iter().map(moved).collect()
    })
}

fn transposed(layout: &TileLayout) -> TileLayout {
    layout.iter().map(|&[x, y]| [y, x]).collect()
}

/// The possible layouts for names in which exactly two numbers vary, such as `land_x0_y1` and `r2c3`.
fn named_layouts(names: &[String]) -> Option<Vec<TileLayout>> {
    let numbers: Vec<_> = names.iter().map(|name| numbers_in(name)).collect();
    let count = Some(numbers[0].len()).filter(|&count| numbers.iter().all(|own| own.len() == count))?;
    let varying: Vec<_> = (0..count).filter(|&at| numbers.iter().any(|own| own[at] != numbers[0][at])).collect();
    let varying_indices = <[usize; 2]>::try_from(varying).ok()?;
    let [first, second] =
        varying_indices.map(|at| grid_indices(&numbers.iter().map(|own| own[at]).collect::<Vec<_>>()));
    let layout: TileLayout = first?.into_iter().zip(second?).map(Into::into).collect();
    if (1..layout.len()).any(|index| layout[..index].contains(&layout[index])) {
        return None;
    }
    let mut words = names[0].split(|letter: char| letter.is_ascii_digit()).filter(|word| !word.is_empty());
    let label = words.nth(varying_indices[0]).unwrap_or_default().rsplit(|letter: char| !letter.is_alphabetic()).next();
    let mut both = [transposed(&layout), layout];
    if !matches!(label, Some("y" | "r" | "row")) {
        both.reverse();
    }
    Some(both.into_iter().flat_map(mirrored).collect())
}

/// Converts numbers that rise in even steps, perhaps with gaps, to indices from 0. Returns `None` for other numbers.
fn grid_indices(numbers: &[u64]) -> Option<Vec<usize>> {
    let least = *numbers.iter().min()?;
    let step = numbers.iter().map(|number| number - least).filter(|&step| step > 0).min()?;
    let count = |number: &u64| {
        let above = number - least;
        (above.is_multiple_of(step) && above / step < MAX_TILES as u64).then_some((above / step) as usize)
    };
    numbers.iter().map(count).collect()
}

/// Every full rectangle of tiles, filled row by row or column by column in the order of the names. A small set of tiles
/// is also tried in every other order.
fn ordered_layouts(names: &[String]) -> Vec<TileLayout> {
    let count = names.len();
    let key = |index: usize| (numbers_in(&names[index]), &names[index], index);
    let ranks: Vec<_> = (0..count).map(|index| (0..count).filter(|&other| key(other) < key(index)).count()).collect();
    let mut widths: Vec<_> = (1..=count).filter(|&columns| count.is_multiple_of(columns)).collect();
    widths.sort_by_key(|&columns| (columns.abs_diff(count / columns), count / columns));
    let mut layouts = Vec::new();
    for &columns in &widths {
        let layout = in_rows(ranks.iter().copied(), columns);
        layouts.extend([transposed(&layout), layout].into_iter().rev().flat_map(mirrored));
    }
    for order in if count <= MAX_PERMUTED_TILES { permutations(count) } else { Vec::new() } {
        layouts.extend(widths.iter().map(|&columns| in_rows(order.iter().copied(), columns)));
    }
    layouts
}

/// Every permutation of the numbers below `count`.
fn permutations(count: usize) -> Vec<Vec<usize>> {
    let with = |order: Vec<usize>, new: usize| (0..=new).map(move |at| [&order[..at], &[new], &order[at..]].concat());
    (0..count).fold(vec![Vec::new()], |permutations, new| {
        permutations.into_iter().flat_map(|order| with(order, new)).collect()
    })
}
