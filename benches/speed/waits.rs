//! Measures what the artist waits for after an edit, in every preset, at medium quality on two threads. The unit is
//! the time of one chunk of four `noise` octaves, in the same run. `cargo bench -- waits PRESET...` measures only
//! those.

use crate::{land::terrust_heights, median, median_time, view::EditedWorld};
use timberline::{World, internal::Gpu};

const ROUNDS: usize = 3;

/// Each wait's heading, and its target in units. A slider is let go after it has rested. A typed value has no such
/// rest.
const WAITS: [(&str, f64); 5] =
    [("Held", 2.0), ("Let go", 6.0), ("Typed", 6.0), ("Full detail", 30.0), ("Mask, forest", 10.0)];

/// A slider, with its value in the preset.
struct Slider {
    path: &'static str,
    value: f32,
}

impl Slider {
    /// A value that differs a little from the preset's, and from that of any other `step`.
    fn moved(&self, step: usize) -> f32 {
        let share = 0.004 * (step + 1) as f32;
        if self.value == 0.0 { share } else { self.value * (1.0 - share) }
    }

    /// The milliseconds of each of [`WAITS`], for a slider that changes the land.
    fn waits_for_land(&self, edited: &mut EditedWorld, round: usize) -> [f64; 5] {
        let [held, _] = edited.edit(self.path, self.moved(2 * round), true);
        let [let_go, _] = edited.let_go().unwrap_or_default();
        let [typed, full] = edited.edit(self.path, self.moved(2 * round + 1), false);
        [held, let_go, typed, full, 0.0]
    }

    fn waits_for_cover(&self, edited: &mut EditedWorld, round: usize) -> [f64; 5] {
        let [held, full] = edited.edit(self.path, self.moved(round), true);
        [held, 0.0, 0.0, 0.0, full]
    }
}

/// The sliders that change the land, and those that change only its cover.
fn sliders(world: &World) -> [Vec<Slider>; 2] {
    let terrain = &world.terrain;
    let of_land = [
        ("terrain.layers.0.height", terrain.layers.first().map(|layer| layer.height)),
        ("terrain.drainage.steepness", terrain.drainage.enabled.then_some(terrain.drainage.steepness)),
        ("terrain.drainage.sediment", terrain.drainage.enabled.then_some(terrain.drainage.sediment)),
        ("terrain.erosion.strength", Some(terrain.erosion.strength).filter(|strength| *strength > 0.0)),
        ("terrain.filters.0.strength", terrain.filters.first().map(|filter| filter.strength)),
    ];
    let of_cover = [
        ("forest.coverage", world.forest.enabled.then_some(world.forest.coverage)),
        ("masks.0.rules.0.softness", world.masks.first().map(|mask| mask.rules[0].softness)),
        ("surface.materials.0.amount", world.surface.materials.first().map(|material| material.amount)),
    ];
    [&of_land[..], &of_cover]
        .map(|all| all.iter().filter_map(|&(path, value)| Some(Slider { path, value: value? })).collect())
}

/// Each of [`WAITS`] in milliseconds, for the slowest slider, with that slider's path.
fn slowest_waits(gpu: &Gpu, preset: &str) -> [(f64, &'static str); 5] {
    let mut edited = EditedWorld::new(gpu, preset);
    let mut slowest = [(0.0, ""); 5];
    for (sliders, measure) in sliders(&edited.world).iter().zip([Slider::waits_for_land, Slider::waits_for_cover]) {
        for slider in sliders {
            let rounds: Vec<_> = (0..ROUNDS).map(|round| measure(slider, &mut edited, round)).collect();
            for (wait, slowest) in slowest.iter_mut().enumerate() {
                let time = median(rounds.iter().map(|round| round[wait]).collect());
                if time > slowest.0 {
                    *slowest = (time, slider.path);
                }
            }
        }
    }
    slowest
}

pub fn run() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("The waits were not measured: {cause}"),
    };
    let named: Vec<_> = std::env::args().skip(2).filter(|word| !word.starts_with('-')).collect();
    let headings: String =
        WAITS.iter().map(|(name, target)| format!("{:<24}", format!("{name}, to {target}"))).collect();
    println!("{:<14}{:<8}{headings}", "Preset", "Unit");
    for preset in
        World::preset_names().into_iter().filter(|name| named.is_empty() || named.iter().any(|own| own == name))
    {
        let unit = median_time(terrust_heights);
        let cell = |((time, path), (_, target)): ((f64, &str), (&str, f64))| {
            let verdict = if time / unit <= target { "met" } else { "MISSED" };
            format!("{:<24}", format!("{:.1} {verdict} {}", time / unit, path.rsplit('.').next().unwrap_or_default()))
        };
        let cells: String = slowest_waits(&gpu, preset).into_iter().zip(WAITS).map(cell).collect();
        println!("{preset:<14}{:<8}{cells}", format!("{unit:.0} ms"));
    }
}
