//! Small branch-free functions that the compiler can turn into vector instructions.

#[inline(always)]
pub fn lerp(from: f32, to: f32, t: f32) -> f32 {
    from + (to - from) * t
}

/// `f32::max` without its care for NaN, which costs three more instructions.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn limit(value: f32, low: f32, high: f32) -> f32 {
    smaller(larger(value, low), high)
}

#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    limit(value, 0.0, 1.0)
}

/// 0 below 0, 1 above 1, and a smooth step between.
#[inline(always)]
pub fn ease(t: f32) -> f32 {
    let t = saturate(t);
    t * t * (3.0 - 2.0 * t)
}

/// 0 at `from`, 1 at `to`, smooth between. `from` may be the larger.
#[inline(always)]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    ease((value - from) * (1.0 / (to - from)))
}

/// The absolute value with its corner rounded off within `radius`. A true corner shows as teeth on any mesh.
#[inline(always)]
pub fn soft_abs(value: f32, radius: f32) -> f32 {
    let near = smaller(value.abs(), radius);
    value.abs() - near + near * near * (0.5 / radius)
}

/// The larger of two values, with the corner between them rounded off where they are within `radius`.
#[inline(always)]
pub fn soft_max(a: f32, b: f32, radius: f32) -> f32 {
    let near = larger(radius - (a - b).abs(), 0.0);
    larger(a, b) + near * near * (0.25 / radius)
}

/// Perlin's quintic fade.
#[inline(always)]
pub fn fade(t: f32) -> f32 {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

/// The offset from the nearest whole number, for values below four million.
#[inline(always)]
pub fn wrap(value: f32) -> f32 {
    const ROUND: f32 = 12_582_912.0;
    value - ((value + ROUND) - ROUND)
}

/// The sine and cosine within 0.002, several times faster than the library's.
#[inline(always)]
pub fn sin_cos(radians: f32) -> (f32, f32) {
    let sine = |turns: f32| {
        let parabola = wrap(turns) * (8.0 - 16.0 * wrap(turns).abs());
        parabola * (0.775 + 0.225 * parabola.abs())
    };
    (sine(radians / std::f32::consts::TAU), sine(radians / std::f32::consts::TAU + 0.25))
}

/// The lattice cell that holds `position` (modulo 2^32) and the place in it, from 0 to 1.
///
/// Adding 1.5 * 2^52 leaves the rounded value in the low bits; `floor` and `as` would not vectorise.
#[inline(always)]
pub fn split(position: f64) -> (u32, f32) {
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let rounded = (position - 0.5) + ROUND;
    (rounded.to_bits() as u32, (position - (rounded - ROUND)) as f32)
}

/// The lowest and highest of `values`.
#[inline(always)]
pub fn extremes(values: &[f32]) -> (f32, f32) {
    let mut lanes = [[f32::INFINITY; 16], [f32::NEG_INFINITY; 16]];
    let (groups, rest) = values.as_chunks::<16>();
    for group in groups {
        lanes = [
            std::array::from_fn(|lane| smaller(lanes[0][lane], group[lane])),
            std::array::from_fn(|lane| larger(lanes[1][lane], group[lane])),
        ];
    }
    (
        lanes[0].iter().chain(rest).copied().fold(f32::INFINITY, smaller),
        lanes[1].iter().chain(rest).copied().fold(f32::NEG_INFINITY, larger),
    )
}

/// The lowest and the highest corner of the box around `positions`.
pub fn bounds(positions: impl Iterator<Item = glam::Vec3>) -> [glam::Vec3; 2] {
    let nothing = [glam::Vec3::INFINITY, glam::Vec3::NEG_INFINITY];
    positions.fold(nothing, |[min, max], position| [min.min(position), max.max(position)])
}
