//! Small branch-free functions that the compiler can turn into vector instructions.

#[inline(always)]
pub fn lerp(from: f32, to: f32, t: f32) -> f32 {
    from + (to - from) * t
}

/// The larger of two numbers. Unlike `f32::max`, it does not handle NaN, which saves three instructions.
#[inline(always)]
pub fn fast_max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The smaller of two numbers. Unlike `f32::min`, it does not handle NaN.
#[inline(always)]
pub fn fast_min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Clamps `value` between `low` and `high`. Unlike `f32::clamp`, it never panics, and it turns NaN into `low`.
#[inline(always)]
pub fn fast_clamp(value: f32, low: f32, high: f32) -> f32 {
    fast_min(fast_max(value, low), high)
}

/// Clamps `value` between 0 and 1.
#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    fast_clamp(value, 0.0, 1.0)
}

/// The smoothstep curve from 0 to 1: it returns 0 for `t` below 0, 1 for `t` above 1, and an S-shaped cubic in between.
#[inline(always)]
pub fn ease(t: f32) -> f32 {
    let t = saturate(t);
    t * t * (3.0 - 2.0 * t)
}

/// Returns 0 where `value` is at `from`, 1 where it is at `to`, and an S-shaped cubic in between. `from` may be greater
/// than `to`.
#[inline(always)]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    ease((value - from) * (1.0 / (to - from)))
}

/// The absolute value, with its corner rounded off within `radius` of 0. A sharp crease in a heightfield shows as a
/// jagged line on a mesh.
#[inline(always)]
pub fn smooth_abs(value: f32, radius: f32) -> f32 {
    let near = fast_min(value.abs(), radius);
    value.abs() - near + near * near * (0.5 / radius)
}

/// The smooth maximum: the larger of two values, blended quadratically where they differ by less than `radius`.
#[inline(always)]
pub fn smooth_max(a: f32, b: f32, radius: f32) -> f32 {
    let near = fast_max(radius - (a - b).abs(), 0.0);
    fast_max(a, b) + near * near * (0.25 / radius)
}

/// Perlin's quintic fade curve, which interpolates noise between lattice points. `t` is from 0 to 1.
#[inline(always)]
pub fn fade(t: f32) -> f32 {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

/// The signed distance of `value` from the nearest integer, from -0.5 to 0.5. It is valid for magnitudes below four
/// million.
#[inline(always)]
pub fn signed_fract(value: f32) -> f32 {
    // Adding and then subtracting 1.5 * 2^23 rounds an `f32` to an integer.
    const ROUND: f32 = 12_582_912.0;
    value - ((value + ROUND) - ROUND)
}

/// Approximates the sine and cosine to within 0.002, several times faster than the standard library.
#[inline(always)]
pub fn fast_sin_cos(radians: f32) -> (f32, f32) {
    let sine = |turns: f32| {
        let parabola = signed_fract(turns) * (8.0 - 16.0 * signed_fract(turns).abs());
        parabola * (0.775 + 0.225 * parabola.abs())
    };
    (sine(radians / std::f32::consts::TAU), sine(radians / std::f32::consts::TAU + 0.25))
}

/// The angle of the vector (`x`, `y`) in radians, as `y.atan2(x)` gives it, to within 0.0001. It uses only arithmetic,
/// so it vectorises and is the same on every system. The polynomial is 4.4.47 of Abramowitz and Stegun.
#[inline(always)]
pub fn fast_atan2(y: f32, x: f32) -> f32 {
    use std::f32::consts::{FRAC_PI_2, PI};
    let ratio = fast_min(x.abs(), y.abs()) / fast_max(fast_max(x.abs(), y.abs()), f32::MIN_POSITIVE);
    let square = ratio * ratio;
    let small = ratio
        * (0.999_866 + square * (-0.330_299_5 + square * (0.180_141 + square * (-0.085_133 + square * 0.020_835_1))));
    let in_quadrant = if y.abs() > x.abs() { FRAC_PI_2 - small } else { small };
    (if x < 0.0 { PI - in_quadrant } else { in_quadrant }).copysign(y)
}

/// Splits `position` into the index of the lattice cell that holds it (modulo 2^32) and the fraction within that cell,
/// from 0 to 1.
///
/// Adding 1.5 * 2^52 leaves the rounded value in the low bits; `floor` and `as` would not vectorise.
#[inline(always)]
pub fn cell_and_fraction(position: f64) -> (u32, f32) {
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let rounded = (position - 0.5) + ROUND;
    (rounded.to_bits() as u32, (position - (rounded - ROUND)) as f32)
}

/// The lowest and highest of `values`.
#[inline(always)]
pub fn min_max(values: &[f32]) -> (f32, f32) {
    // Sixteen running minima and maxima are independent of each other, so the loop vectorises.
    let mut lanes = [[f32::INFINITY; 16], [f32::NEG_INFINITY; 16]];
    let (groups, rest) = values.as_chunks::<16>();
    for group in groups {
        lanes = [
            std::array::from_fn(|lane| fast_min(lanes[0][lane], group[lane])),
            std::array::from_fn(|lane| fast_max(lanes[1][lane], group[lane])),
        ];
    }
    (
        lanes[0].iter().chain(rest).copied().fold(f32::INFINITY, fast_min),
        lanes[1].iter().chain(rest).copied().fold(f32::NEG_INFINITY, fast_max),
    )
}

/// The minimum and maximum corners of the axis-aligned bounding box of `positions`.
pub fn bounding_box(positions: impl Iterator<Item = glam::Vec3>) -> [glam::Vec3; 2] {
    let empty = [glam::Vec3::INFINITY, glam::Vec3::NEG_INFINITY];
    positions.fold(empty, |[min, max], position| [min.min(position), max.max(position)])
}
