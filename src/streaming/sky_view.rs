//! How much of the sky the surrounding land leaves open to each texel of a heightmap.

use timberline_core::math::fast_max;

/// The horizon is looked for along these steps of the grid, at these multiples of each.
const DIRECTIONS: [[isize; 2]; 6] = [[2, 0], [1, 2], [-1, 2], [-2, 0], [-1, -2], [1, -2]];
const REACHES: [isize; 5] = [1, 3, 8, 20, 50];

/// For each texel of a square of `heights` that are `spacing` metres apart: the share of the sky that is open, of that
/// above the ground's own slope.
pub fn open_shares(heights: &[f32], spacing: f32) -> Vec<f32> {
    let side = heights.len().isqrt();
    let last = side as isize - 1;
    // The sky below an elevation is the square of its sine, as level ground weighs it.
    let hidden_below = |slope: f32| slope * slope / (1.0 + slope * slope);
    let mut shares = vec![1.0; heights.len()];
    let [mut own_slopes, mut horizons] = [(); 2].map(|()| vec![0.0; side]);
    for (row, (own, shares)) in heights.chunks(side).zip(shares.chunks_mut(side)).enumerate() {
        for [east, south] in DIRECTIONS {
            horizons.fill(0.0);
            for reach in REACHES {
                let other = &heights[(row as isize + south * reach).clamp(0, last) as usize * side..][..side];
                let per_distance = 1.0 / (((east * east + south * south) as f32).sqrt() * reach as f32 * spacing);
                // Land beyond the map's east and west edges is left out.
                let [skipped, skipped_of_other] = [-east, east].map(|step| (step * reach).clamp(0, last) as usize);
                let pairs = own[skipped..].iter().zip(&other[skipped_of_other..]);
                for (horizon, (own, other)) in horizons[skipped..].iter_mut().zip(pairs) {
                    *horizon = fast_max(*horizon, (other - own) * per_distance);
                }
                if reach == REACHES[0] {
                    own_slopes.copy_from_slice(&horizons);
                }
            }
            for (share, (&horizon, &own_slope)) in shares.iter_mut().zip(horizons.iter().zip(&own_slopes)) {
                *share -= (hidden_below(horizon) - hidden_below(own_slope)) / DIRECTIONS.len() as f32;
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
}
