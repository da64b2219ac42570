//! Holds every setting to its declared range.

use super::{Limits, POSITION, SHARE, Settings, Value};

/// Fails with the path of the first setting that is out of range, its value and its range.
pub fn check(settings: &mut dyn Settings) -> Result<(), String> {
    settings
        .fields()
        .into_iter()
        .try_for_each(|field| check_value(field.value, &field.limits).map_err(|fault| format!("{}{fault}", field.name)))
}

/// The error continues a path: it starts with a dot or a space.
fn check_value(value: Value, limits: &Limits) -> Result<(), String> {
    match value {
        Value::Switch(_) | Value::Choice(_) => Ok(()),
        Value::Whole(number) => within(*number, (limits.min..=limits.max).contains(&f64::from(*number)), limits),
        Value::Signed(number) => within(*number, (limits.min..=limits.max).contains(&f64::from(*number)), limits),
        Value::Number(number) => single(*number, limits),
        Value::Precise(number) => precise(*number, limits),
        Value::Point(point) => point.iter().try_for_each(|&number| precise(number, &POSITION)),
        Value::Colour(colour) => colour.0.iter().try_for_each(|&number| single(number, &SHARE)),
        Value::Text(text) => short_enough(text.chars().count(), "characters", limits),
        Value::Group(group) => check(group).map_err(|fault| format!(".{fault}")),
        Value::List(list) => {
            let items = list.items();
            short_enough(items.len(), "entries", limits)?;
            items
                .into_iter()
                .enumerate()
                .try_for_each(|(index, item)| check_value(item, limits).map_err(|fault| format!(".{index}{fault}")))
        }
    }
}

/// Compares as `f32`, so that a value typed as exactly its limit passes.
fn single(number: f32, limits: &Limits) -> Result<(), String> {
    within(number, (limits.min as f32..=limits.max as f32).contains(&number), limits)
}

fn precise(number: f64, limits: &Limits) -> Result<(), String> {
    within(number, (limits.min..=limits.max).contains(&number), limits)
}

fn within(number: impl std::fmt::Debug, inside: bool, limits: &Limits) -> Result<(), String> {
    if inside { Ok(()) } else { Err(format!(" is {number:?}, outside its range of {}", limits.describe())) }
}

fn short_enough(count: usize, things: &str, limits: &Limits) -> Result<(), String> {
    if count as f64 <= limits.max { Ok(()) } else { Err(format!(" has {count} {things}; the limit is {}", limits.max)) }
}
