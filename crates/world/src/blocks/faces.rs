//! Finds the visible faces of blocks, and merges equal neighbouring faces into rectangles (greedy meshing).

use super::{
    grid::{BlockGrid, BlockRun},
    kinds::{AIR, KindId, WATER},
    voxelizer::Voxelizer,
};
use glam::{IVec2, IVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The direction of a face's outward normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Facing {
    East,
    West,
    Up,
    Down,
    South,
    North,
}

impl Facing {
    pub const ALL: [Self; 6] = [Self::East, Self::West, Self::Up, Self::Down, Self::South, Self::North];
    pub const SIDES: [Self; 4] = [Self::West, Self::North, Self::East, Self::South];

    pub fn normal(self) -> IVec3 {
        [IVec3::X, IVec3::NEG_X, IVec3::Y, IVec3::NEG_Y, IVec3::Z, IVec3::NEG_Z][self as usize]
    }

    /// The face's right and up directions, seen from outside. `blocks.wgsl` uses the same rule.
    pub fn axes(self) -> [IVec3; 2] {
        let up = if self.is_side() { IVec3::Y } else { IVec3::NEG_Z * self.normal().y };
        [up.cross(self.normal()), up]
    }

    pub fn is_side(self) -> bool {
        self.normal().y == 0
    }
}

/// The appearance of a face. Two faces can be merged only if theirs are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaceAppearance {
    pub kind: KindId,
    /// The daylight in the air or water in front of the face.
    pub light: u8,
    /// The level just above the water in front of the face, if there is water.
    pub water_level: Option<i32>,
}

/// One side of a box of blocks.
#[derive(Clone, Copy, Debug)]
pub struct BlockFace {
    pub facing: Facing,
    /// The box's lowest corner, in its grid's columns and levels.
    pub min: IVec3,
    pub max: IVec3,
    pub appearance: FaceAppearance,
}

impl BlockFace {
    /// The face's corners: bottom left, bottom right, top left and top right.
    pub fn corners(&self) -> [IVec3; 4] {
        let [right, up] = self.facing.axes();
        let corner = |across: i32, upward: i32| {
            let toward = self.facing.normal() + right * across + up * upward;
            IVec3::select(toward.cmpgt(IVec3::ZERO), self.max, self.min)
        };
        [corner(-1, -1), corner(1, -1), corner(-1, 1), corner(1, 1)]
    }
}

/// Finds the faces in the rectangle of a grid's columns from `min` up to, but excluding, `max`.
pub struct FaceFinder<'a> {
    pub voxelizer: &'a Voxelizer,
    pub grid: &'a BlockGrid,
    pub min: IVec2,
    pub max: IVec2,
    /// Whether the faces are for the viewport. If so, faces in different light or water are not merged, and water has
    /// no top face, because the water is drawn on its bed.
    pub is_lit: bool,
}

/// Merges faces along one line of columns. Each face extends a matching face of the previous column, if there is one.
#[derive(Default)]
struct StripMerger {
    /// The indices of the faces that reach the previous column.
    before: Vec<usize>,
    /// The indices of the faces that reach the current column.
    here: Vec<usize>,
}

impl StripMerger {
    fn add(&mut self, faces: &mut Vec<BlockFace>, face: BlockFace) {
        let matches_face = |&other: &usize| {
            (faces[other].min.y, faces[other].max.y, faces[other].appearance)
                == (face.min.y, face.max.y, face.appearance)
        };
        let index = self.before.iter().copied().find(matches_face).unwrap_or(faces.len());
        match faces.get_mut(index) {
            Some(matching) => matching.max = face.max,
            None => faces.push(face),
        }
        self.here.push(index);
    }

    /// Moves on to the next column.
    fn step(&mut self) {
        std::mem::swap(&mut self.before, &mut self.here);
        self.here.clear();
    }
}

fn is_face_visible(own: BlockRun, other: BlockRun) -> bool {
    !other.is_opaque() && own.kind != AIR && own.kind != other.kind
}

impl<'a> FaceFinder<'a> {
    /// A finder for all of `grid`, without lighting.
    pub fn whole(voxelizer: &'a Voxelizer, grid: &'a BlockGrid) -> Self {
        Self { voxelizer, grid, min: IVec2::ZERO, max: grid.counts, is_lit: false }
    }

    fn look(&self, kind: KindId, before: BlockRun) -> FaceAppearance {
        let flood = (self.is_lit && before.kind == WATER).then_some(before.top);
        FaceAppearance { kind, light: if self.is_lit { before.light } else { 0 }, water_level: flood }
    }

    /// Calls `visit` with each range of levels over which neither `column` nor its neighbour toward `facing` changes,
    /// and with the run of each.
    fn compare_columns(&self, column: IVec2, facing: Facing, mut visit: impl FnMut(Range<i32>, BlockRun, BlockRun)) {
        let [mut own, mut other] = [column, column + facing.normal().xz()].map(|column| self.grid.runs(column));
        let mut bottom = i32::MIN;
        while own.len() > 1 {
            let top = own[0].top.min(other[0].top);
            visit(bottom..top, own[0], other[0]);
            own = &own[usize::from(own[0].top == top)..];
            other = &other[usize::from(other[0].top == top)..];
            bottom = top;
        }
    }

    /// The lines of columns along which faces toward `facing` are merged.
    fn lines(&self, facing: Facing) -> impl DoubleEndedIterator<Item = impl Iterator<Item = IVec2>> {
        let along = usize::from(facing.normal().x != 0);
        let (min, max) = (self.min, self.max);
        let column = move |line: i32, at: i32| if along == 0 { IVec2::new(at, line) } else { IVec2::new(line, at) };
        (min[1 - along]..max[1 - along]).map(move |line| (min[along]..max[along]).map(move |at| column(line, at)))
    }

    /// Adds every visible face toward `facing`.
    pub fn add_faces(&self, facing: Facing, faces: &mut Vec<BlockFace>) {
        let first = faces.len();
        let mut strips = StripMerger::default();
        for line in self.lines(facing) {
            strips.before.clear();
            for column in line {
                let mut add = |levels: Range<i32>, own: BlockRun, before: BlockRun| {
                    self.voxelizer.for_each_bed(self.grid.lattice, levels, own.kind, |levels, kind| {
                        strips.add(faces, face_of(facing, column, levels, self.look(kind, before)));
                    });
                };
                if facing.is_side() {
                    self.compare_columns(column, facing, |levels, own, other| {
                        if is_face_visible(own, other) {
                            add(levels, own, other);
                        }
                    });
                } else {
                    for &[lower, upper] in self.grid.runs(column).array_windows() {
                        let (own, other, level) = if facing == Facing::Up {
                            (lower, upper, lower.top - 1)
                        } else {
                            (upper, lower, lower.top)
                        };
                        if is_face_visible(own, other) && !(self.is_lit && own.kind == WATER) {
                            add(level..level + 1, own, other);
                        }
                    }
                }
                strips.step();
            }
        }
        if !facing.is_side() {
            merge_rows(faces, first);
        }
    }

    /// Adds a skirt on one side of the rectangle: the faces that the neighbouring columns hide, down to the level
    /// `bottom`.
    pub fn add_skirt(&self, facing: Facing, bottom: i32, faces: &mut Vec<BlockFace>) {
        let mut lines = self.lines(facing);
        let line = if facing.normal().element_sum() > 0 { lines.next_back() } else { lines.next() };
        let mut strips = StripMerger::default();
        for column in line.into_iter().flatten() {
            let mut hidden: Option<BlockFace> = None;
            let water = self.grid.runs(column).iter().rev().nth(1).filter(|run| run.kind == WATER);
            let before = water.copied().unwrap_or(BlockRun::SKY);
            self.compare_columns(column, facing, |levels, own, other| {
                if !own.is_opaque() || !other.is_opaque() || levels.end <= bottom {
                    return;
                }
                let face = face_of(facing, column, levels.start.max(bottom)..levels.end, self.look(own.kind, before));
                match &mut hidden {
                    Some(last) if (last.max.y, last.appearance) == (face.min.y, face.appearance) => {
                        last.max.y = face.max.y
                    }
                    _ => hidden.replace(face).into_iter().for_each(|last| strips.add(faces, last)),
                }
            });
            hidden.into_iter().for_each(|last| strips.add(faces, last));
            strips.step();
        }
    }

    pub fn all_faces(&self) -> Vec<BlockFace> {
        let mut faces = Vec::new();
        Facing::ALL.into_iter().for_each(|facing| self.add_faces(facing, &mut faces));
        faces
    }
}

fn face_of(facing: Facing, column: IVec2, levels: Range<i32>, look: FaceAppearance) -> BlockFace {
    let min = IVec3::new(column.x, levels.start, column.y);
    BlockFace { facing, min, max: (min + 1).with_y(levels.end), appearance: look }
}

/// Merges each horizontal strip in `faces[first..]` into a matching strip in the previous row.
fn merge_rows(faces: &mut Vec<BlockFace>, first: usize) {
    let mut latest = FxHashMap::with_capacity_and_hasher(faces.len() - first, Default::default());
    let mut kept = first;
    for index in first..faces.len() {
        let strip = faces[index];
        let matching = latest.entry((strip.min.x, strip.max.x, strip.min.y, strip.appearance)).or_insert(kept);
        if *matching < kept && faces[*matching].max.z == strip.min.z {
            faces[*matching].max.z = strip.max.z;
        } else {
            *matching = kept;
            faces[kept] = strip;
            kept += 1;
        }
    }
    faces.truncate(kept);
}
