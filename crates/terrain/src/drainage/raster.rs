//! Values on a rectangle of the lattice's nodes. Positions here are in nodes, and a vector's `y` is the world's z.

use glam::{IVec2, Vec2};
use std::ops::{Index, IndexMut};

/// The offsets to a node's eight neighbours, row by row.
pub const NEIGHBOURS: [IVec2; 8] = [
    IVec2::new(-1, -1),
    IVec2::new(0, -1),
    IVec2::new(1, -1),
    IVec2::new(-1, 0),
    IVec2::new(1, 0),
    IVec2::new(-1, 1),
    IVec2::new(0, 1),
    IVec2::new(1, 1),
];

/// A rectangle of nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub first: IVec2,
    pub size: IVec2,
}

impl Extent {
    pub fn square(first: IVec2, side: i32) -> Self {
        Self { first, size: IVec2::splat(side) }
    }

    /// The rectangle from `first` to `last`, both included. It is empty if `last` comes before `first`.
    pub fn between(first: IVec2, last: IVec2) -> Self {
        Self { first, size: (last - first + 1).max(IVec2::ZERO) }
    }

    pub fn last(self) -> IVec2 {
        self.first + self.size - 1
    }

    pub fn grown(self, margin: i32) -> Self {
        Self::between(self.first - margin, self.last() + margin)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self::between(self.first.max(other.first), self.last().min(other.last()))
    }

    pub fn contains(self, node: IVec2) -> bool {
        self.first.cmple(node).all() && node.cmple(self.last()).all()
    }

    pub fn count(self) -> usize {
        self.size.element_product() as usize
    }

    pub fn width(self) -> usize {
        self.size.x as usize
    }

    /// Every node, row by row.
    pub fn nodes(self) -> impl Iterator<Item = IVec2> {
        (0..self.size.y).flat_map(move |z| (0..self.size.x).map(move |x| self.first + IVec2::new(x, z)))
    }

    /// The node's index in a raster of this extent.
    #[inline(always)]
    pub fn index(self, node: IVec2) -> usize {
        let inside = node - self.first;
        (inside.y * self.size.x + inside.x) as usize
    }

    /// The node at a raster index.
    #[inline(always)]
    pub fn node(self, index: usize) -> IVec2 {
        self.first + IVec2::new(index as i32 % self.size.x, index as i32 / self.size.x)
    }

    /// What to add to a node's index to reach each of its [`NEIGHBOURS`].
    pub fn steps(self) -> [isize; 8] {
        NEIGHBOURS.map(|step| (step.y * self.size.x + step.x) as isize)
    }
}

/// One value for each node of a rectangle.
#[derive(Clone)]
pub struct Raster<T> {
    pub extent: Extent,
    /// The values, row by row.
    pub values: Vec<T>,
}

impl<T: Copy> Raster<T> {
    pub fn filled(extent: Extent, value: T) -> Self {
        Self { extent, values: vec![value; extent.count()] }
    }

    /// A raster with the `value` of each node.
    pub fn from_fn(extent: Extent, mut value: impl FnMut(IVec2) -> T) -> Self {
        let mut values = Vec::with_capacity(extent.count());
        for z in 0..extent.size.y {
            values.extend((0..extent.size.x).map(|x| value(extent.first + IVec2::new(x, z))));
        }
        Self { extent, values }
    }

    pub fn get(&self, node: IVec2) -> Option<T> {
        self.extent.contains(node).then(|| self[node])
    }

    /// Combines each value with that of `other`, wherever the two rasters overlap.
    pub fn merge<U: Copy>(&mut self, other: &Raster<U>, combine: impl Fn(T, U) -> T) {
        let shared = self.extent.intersection(other.extent);
        for row in (0..shared.size.y).filter(|_| shared.size.x > 0) {
            let first = shared.first + IVec2::new(0, row);
            let own = &mut self.values[self.extent.index(first)..][..shared.width()];
            for (own, &other) in own.iter_mut().zip(&other.values[other.extent.index(first)..]) {
                *own = combine(*own, other);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..])
    }

    /// Replaces each value within `radius` of `centre` by a function of the value and its distance. `centre` is in
    /// nodes from the raster's first.
    pub fn stamp(&mut self, centre: Vec2, radius: f32, update: impl Fn(T, f32) -> T) {
        let first = (centre - radius).ceil().as_ivec2().max(IVec2::ZERO);
        let last = (centre + radius).as_ivec2().min(self.extent.size - 1);
        for z in first.y..=last.y {
            let row = &mut self.values[z as usize * self.extent.width()..];
            for x in first.x..=last.x {
                let distance = centre.distance(Vec2::new(x as f32, z as f32));
                if distance <= radius {
                    row[x as usize] = update(row[x as usize], distance);
                }
            }
        }
    }
}

impl Raster<f32> {
    /// The cubic B-spline over the values. `position` is in nodes from the raster's first, and must be two nodes
    /// inside.
    pub fn spline(&self, position: Vec2) -> f32 {
        let cell = position.as_ivec2();
        self.spline_in_cell(self.extent.first + cell, position - cell.as_vec2())
    }

    /// The cubic B-spline in the cell south-east of the node `cell`. `position` runs from 0 to 1 across the cell.
    #[inline(always)]
    pub fn spline_in_cell(&self, cell: IVec2, position: Vec2) -> f32 {
        let across = spline_weights(position.x);
        let down = spline_weights(position.y);
        let mut sum = 0.0;
        for (row, weight) in down.iter().enumerate() {
            let first = self.extent.index(cell - 1) + row * self.extent.width();
            let values = &self.values[first..first + 4];
            sum += weight
                * (across[0] * values[0] + across[1] * values[1] + across[2] * values[2] + across[3] * values[3]);
        }
        sum
    }
}

impl<T> Index<IVec2> for Raster<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, node: IVec2) -> &T {
        &self.values[self.extent.index(node)]
    }
}

impl<T> IndexMut<IVec2> for Raster<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: IVec2) -> &mut T {
        &mut self.values[self.extent.index(node)]
    }
}

/// The cubic B-spline's weights of four nodes in a row, at `t` of the way from the second to the third. No weight is
/// negative, so the surface never overshoots its nodes.
#[inline(always)]
pub fn spline_weights(t: f32) -> [f32; 4] {
    let rest = 1.0 - t;
    [
        rest * rest * rest * (1.0 / 6.0),
        t * t * (0.5 * t - 1.0) + 2.0 / 3.0,
        rest * rest * (0.5 * rest - 1.0) + 2.0 / 3.0,
        t * t * t * (1.0 / 6.0),
    ]
}
