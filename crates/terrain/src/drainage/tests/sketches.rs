//! Tests of the quick pictures of drained land after an edit.

use super::*;
use crate::drainage::sketch::ShownGround;

/// A land that was solved over `area`, and then got much gentler valley sides.
fn edited_after_solving(seed: u32, area: Area) -> Terrain {
    let mut world = world("gorge", seed);
    let before = terrain(&world);
    heights(&before, area, 60);
    world.terrain.drainage.steepness *= 0.6;
    before.edited(world.terrain_settings(), false)
}

fn mean_difference(first: &[f32], second: &[f32]) -> f32 {
    mean(first.iter().zip(second).map(|(first, second)| (first - second).abs()))
}

#[test]
fn a_sketch_follows_an_edit_where_the_picture_is_and_keeps_the_old_land_far_from_it() {
    for seed in 9500..9503 {
        let whole = around_origin(60_000.0);
        let shown = Area::square(DVec2::splat(5000.0), 2000.0);
        let far = Area::square(DVec2::splat(-29_000.0), 4000.0);
        let after = edited_after_solving(seed, whole);
        let old = terrain(&world("gorge", seed));
        let corners = [0.0, 0.5, 1.0].map(|x| [0.0, 0.5, 1.0].map(|z| shown.min + shown.size() * DVec2::new(x, z)));
        let picture: Vec<_> = corners.as_flattened().iter().map(|&point| ShownGround { point, size: 1.0 }).collect();
        let sketch = after.sketch(|_| true, &picture);
        let [sketched, sketched_far] = [shown, far].map(|area| heights(&sketch, area, 20));

        assert!(sketched_far == heights(&old, far, 20), "seed {seed}");
        let truth = heights(&after, shown, 20);
        let moved = mean_difference(&heights(&old, shown, 20), &truth);
        assert!(mean_difference(&sketched, &truth) < 0.2 * moved, "seed {seed}");
    }
}

#[test]
fn neither_a_sketch_nor_a_cancelled_solve_changes_the_true_land() {
    let area = around_origin(30_000.0);
    let after = edited_after_solving(9510, area);
    heights(&after.sketch(|_| true, &[ShownGround { point: DVec2::ZERO, size: 1.0 }]), area, 20);
    let calls = std::sync::atomic::AtomicUsize::new(0);
    after.solve_valleys(&after.valley_sectors(area), || calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 22);

    let mut world = world("gorge", 9510);
    world.terrain.drainage.steepness *= 0.6;
    assert!(heights(&after, area, 60) == heights(&terrain(&world), area, 60));
}
