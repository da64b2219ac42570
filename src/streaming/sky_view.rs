//! How much of the sky the surrounding land leaves open to each texel of a heightmap.

use timberline_core::math::{fast_max, fast_min};

/// The horizon is looked for along these steps of the grid, at these multiples of each.
const DIRECTIONS: [[isize; 2]; 6] = [[2, 0], [1, 2], [-1, 2], [-2, 0], [-1, -2], [1, -2]];
const REACHES: [isize; 5] = [1, 3, 8, 20, 50];

/// The slope from each texel of one `row` of `heights` to the texel that is `east` and `south` of it. Land beyond the
/// map's east and west edges counts as level.
fn slopes_toward(heights: &[f32], spacing: f32, row: usize, [east, south]: [isize; 2], slopes: &mut [f32]) {
    let side = slopes.len();
    let last = side as isize - 1;
    let [own, other] = [0, south].map(|step| &heights[(row as isize + step).clamp(0, last) as usize * side..][..side]);
    let per_distance = 1.0 / (((east * east + south * south) as f32).sqrt() * spacing);
    let [skipped, skipped_of_other] = [-east, east].map(|step| step.clamp(0, last) as usize);
    slopes.fill(0.0);
    for (slope, (own, other)) in slopes[skipped..].iter_mut().zip(own[skipped..].iter().zip(&other[skipped_of_other..]))
    {
        *slope = (other - own) * per_distance;
    }
}

/// For each texel of a square of `heights` that are `spacing` metres apart: the share of the sky that is open, of that
/// above the ground's own slope.
pub fn open_shares(heights: &[f32], spacing: f32) -> Vec<f32> {
    let side = heights.len().isqrt();
    // The sky below an elevation is the square of its sine, as level ground weighs it.
    let hidden_below = |slope: f32| slope * slope / (1.0 + slope * slope);
    let mut shares = vec![1.0; heights.len()];
    let [mut ahead, mut behind, mut horizons] = [(); 3].map(|()| vec![0.0; side]);
    for (row, shares) in shares.chunks_mut(side).enumerate() {
        for direction in DIRECTIONS {
            let look = |reach: isize, slopes: &mut [f32]| {
                slopes_toward(heights, spacing, row, direction.map(|step| step * reach), slopes)
            };
            horizons.fill(0.0);
            // The nearest reach comes last, and so stays in `ahead`.
            for reach in REACHES.into_iter().rev() {
                look(reach, &mut ahead);
                horizons.iter_mut().zip(&ahead).for_each(|(horizon, slope)| *horizon = fast_max(*horizon, *slope));
            }
            look(-1, &mut behind);
            for ((share, horizon), (ahead, behind)) in shares.iter_mut().zip(&horizons).zip(ahead.iter().zip(&behind)) {
                // The gentler side is the ground's own slope, or a wall would hide nothing from its own foot.
                let own_slope = fast_max(fast_min(*ahead, -behind), 0.0);
                *share -= (hidden_below(*horizon) - hidden_below(own_slope)) / DIRECTIONS.len() as f32;
            }
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_middle(height: impl Fn(f32, f32) -> f32) -> f32 {
        let heights: Vec<_> =
            (0..241 * 241).map(|at| height((at % 241) as f32 - 120.0, (at / 241) as f32 - 120.0)).collect();
        open_shares(&heights, 1.0)[120 * 241 + 120]
    }

    #[test]
    fn a_slope_is_fully_open_and_a_floor_under_a_horizon_of_45_degrees_is_half_open() {
        assert!((in_middle(|x, _| x) - 1.0).abs() < 1e-4);
        let in_bowl = in_middle(|x, z| if x.hypot(z) < 10.0 { 0.0 } else { x.hypot(z) });
        assert!((in_bowl - 0.5).abs() < 0.01, "{in_bowl}");
    }

    #[test]
    fn a_wall_hides_half_of_the_sky_from_its_foot() {
        let at_foot = in_middle(|x, _| if x > 0.0 { 100.0 } else { 0.0 });
        assert!((at_foot - 0.5).abs() < 0.01, "{at_foot}");
    }
}
