//! Helpers that the tests of several Timberline crates share. The crate is only ever a dev-dependency.
//!
//! Start with [`seeded`], which makes a property test repeatable. [`scramble`] fills a struct of settings with random
//! valid values, and [`write_hut`] writes a small OBJ model to import.

#![allow(clippy::unwrap_used, reason = "only tests call this crate")]

mod hut;

pub use self::hut::write_hut;

use proptest::test_runner::{Config, RngSeed};
use timberline_core::{
    hash::Random,
    settings::{Limits, Settings, Value},
};

/// A proptest configuration that runs `cases` cases from a fixed seed, so that every run tests the same ones.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Gives every setting but text a random value in its range, and often one of the range's ends.
pub fn scramble(settings: &mut dyn Settings, random: &mut Random) {
    for field in settings.fields() {
        scramble_value(field.value, field.limits, random);
    }
}

fn scramble_value(value: Value, limits: Limits, random: &mut Random) {
    // Drawing from a wider interval and clamping makes each end of the range likely.
    let fraction = random.between(-0.3, 1.3).clamp(0.0, 1.0);
    let number = limits.min + (limits.max - limits.min) * f64::from(fraction);
    match value {
        Value::Bool(on) => *on = random.unit() < 0.7,
        Value::U32(integer) => *integer = number.round() as u32,
        Value::I32(integer) => *integer = number.round() as i32,
        Value::F32(single) => *single = number as f32,
        Value::F64(double) => *double = number.min(limits.max),
        Value::Choice(choice) => choice.choose(random.below(choice.names().len())),
        Value::Group(group) => scramble(group, random),
        Value::List(list) => {
            for _ in list.items().len()..(number as usize).min(3) {
                list.push_default();
            }
            for item in list.items() {
                scramble_value(item, limits, random);
            }
        }
        Value::Point(point) => point.fill_with(|| f64::from(random.signed()) * 300.0),
        Value::Colour(colour) => colour.0.fill_with(|| random.unit()),
        Value::Text(_) => {}
    }
}
