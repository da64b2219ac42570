//! Repairs two faults of real heightmaps: voids without data, and the steps of 8-bit grey levels.

/// Fills each NaN from the samples around it, by way of ever coarser copies (the pull-push method).
/// At least one sample must be a number.
pub fn fill_voids(samples: &mut [f32], width: usize) {
    if !samples.iter().any(|sample| sample.is_nan()) {
        return;
    }
    let height = samples.len() / width;
    let half_width = width.div_ceil(2);
    let half_height = height.div_ceil(2);
    let mut sums = vec![(0.0, 0.0); half_width * half_height];
    for (index, sample) in samples.iter().enumerate().filter(|(_, sample)| !sample.is_nan()) {
        let sum = &mut sums[index / width / 2 * half_width + index % width / 2];
        *sum = (sum.0 + sample, sum.1 + 1.0);
    }
    let mut coarse: Vec<f32> = sums.into_iter().map(|(sum, count)| sum / count).collect();
    fill_voids(&mut coarse, half_width);
    // A fine sample lies a quarter of the way from its coarse sample to the next.
    let between =
        |at: usize, count: usize| [(at / 2, 0.75), (((at + at % 2 * 2).saturating_sub(1) / 2).min(count - 1), 0.25)];
    for (index, sample) in samples.iter_mut().enumerate().filter(|(_, sample)| sample.is_nan()) {
        let row = |(row, weight): (usize, f32)| {
            weight
                * between(index % width, half_width)
                    .map(|(column, weight)| weight * coarse[row * half_width + column])
                    .iter()
                    .sum::<f32>()
        };
        *sample = between(index / width, half_height).map(row).iter().sum();
    }
}

/// Turns whole grey levels into a smooth surface that still rounds to them. It blurs with a shrinking radius, and after
/// each blur clamps every sample to within half a level of its original.
pub fn remove_steps(samples: &mut [f32], width: usize) {
    let levels = samples.to_vec();
    for radius in [16, 8, 4, 2, 1, 1] {
        box_blur(samples, width, radius);
        for (sample, level) in samples.iter_mut().zip(&levels) {
            *sample = sample.clamp(level - 0.5, level + 0.5);
        }
    }
}

/// A box blur of a grid with rows of `width` samples.
pub(crate) fn box_blur(samples: &mut [f32], width: usize, radius: usize) {
    let height = samples.len() / width;
    blur_lines(samples, (height, width), (width, 1), radius);
    blur_lines(samples, (width, 1), (height, width), radius);
}

/// A box blur along each line. `lines` and `along` are each a count and a stride. The box narrows toward the ends,
/// so that a slope stays straight.
fn blur_lines(samples: &mut [f32], lines: (usize, usize), along: (usize, usize), radius: usize) {
    let mut sums = vec![0.0_f64; along.0 + 1];
    for start in (0..lines.0).map(|line| line * lines.1) {
        for at in 0..along.0 {
            sums[at + 1] = sums[at] + f64::from(samples[start + at * along.1]);
        }
        for at in 0..along.0 {
            let reach = radius.min(at).min(along.0 - 1 - at);
            samples[start + at * along.1] = ((sums[at + reach + 1] - sums[at - reach]) / (2 * reach + 1) as f64) as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gentle_eight_bit_ramp_comes_out_without_terraces() {
        let mut samples: Vec<f32> = (0..200 * 8).map(|index| ((index % 200) as f32 / 12.0).round()).collect();
        remove_steps(&mut samples, 200);
        for pair in samples[830..970].windows(2) {
            assert!((pair[1] - pair[0] - 1.0 / 12.0).abs() < 0.02, "step of {}", pair[1] - pair[0]);
        }
    }

    #[test]
    fn a_void_takes_the_height_around_it() {
        let mut samples: Vec<f32> = (0..31 * 17).map(|index| 100.0 + (index % 31) as f32).collect();
        for row in 5..9 {
            samples[row * 31 + 10..row * 31 + 15].fill(f32::NAN);
        }
        fill_voids(&mut samples, 31);
        assert!(samples.iter().enumerate().all(|(index, sample)| (sample - 100.0 - (index % 31) as f32).abs() < 2.5));
    }
}
