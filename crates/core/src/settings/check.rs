//! Checks that every setting is within its declared range.

use super::{FRACTION, Limits, POSITION, Settings, Value};

/// Fails with the path of the first setting that is out of range, its value and its range.
pub fn check(settings: &mut dyn Settings) -> Result<(), String> {
    settings
        .fields()
        .into_iter()
        .try_for_each(|field| check_value(field.value, &field.limits).map_err(|fault| format!("{}{fault}", field.name)))
}

/// Checks one value and all that it contains. The error text starts with a dot or a space, so that the caller can put
/// the field's name in front of it.
fn check_value(value: Value, limits: &Limits) -> Result<(), String> {
    match value {
        Value::Bool(_) | Value::Choice(_) => Ok(()),
        Value::U32(number) => {
            require_in_range(*number, (limits.min..=limits.max).contains(&f64::from(*number)), limits)
        }
        Value::I32(number) => {
            require_in_range(*number, (limits.min..=limits.max).contains(&f64::from(*number)), limits)
        }
        Value::F32(number) => check_f32(*number, limits),
        Value::F64(number) => check_f64(*number, limits),
        Value::Point(point) => point.iter().try_for_each(|&number| check_f64(number, &POSITION)),
        Value::Colour(colour) => colour.0.iter().try_for_each(|&number| check_f32(number, &FRACTION)),
        Value::Text(text) => check_length(text.chars().count(), "characters", limits),
        Value::Group(group) => check(group).map_err(|fault| format!(".{fault}")),
        Value::List(list) => {
            let items = list.items();
            check_length(items.len(), "entries", limits)?;
            items
                .into_iter()
                .enumerate()
                .try_for_each(|(index, item)| check_value(item, limits).map_err(|fault| format!(".{index}{fault}")))
        }
    }
}

/// Compares as `f32`, so that a value typed as exactly its limit passes.
fn check_f32(number: f32, limits: &Limits) -> Result<(), String> {
    require_in_range(number, (limits.min as f32..=limits.max as f32).contains(&number), limits)
}

fn check_f64(number: f64, limits: &Limits) -> Result<(), String> {
    require_in_range(number, (limits.min..=limits.max).contains(&number), limits)
}

fn require_in_range(number: impl std::fmt::Debug, is_in_range: bool, limits: &Limits) -> Result<(), String> {
    if is_in_range { Ok(()) } else { Err(format!(" is {number:?}, outside its range of {}", limits.describe())) }
}

pub(super) fn check_length(count: usize, noun: &str, limits: &Limits) -> Result<(), String> {
    if count as f64 <= limits.max { Ok(()) } else { Err(format!(" has {count} {noun}; the limit is {}", limits.max)) }
}
