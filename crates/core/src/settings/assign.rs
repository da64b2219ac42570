//! Carries out a `path.to.field=value` assignment, as `--set` gives it.

use super::{Settings, Value, ron_text};
use crate::error::suggest;

/// Parses `text` into the field at `path`. In a path, an entry of a list is selected by its index from 0, or by its
/// `name` field.
pub fn assign(settings: &mut dyn Settings, path: &str, text: &str) -> Result<(), String> {
    let dotted = path.trim().replace('[', ".").replace(']', "");
    dotted.split('.').try_fold(Value::Group(settings), child).and_then(|value| parse_into(value, text.trim()))
}

/// Follows one segment of a path, to a field of a group or an entry of a list.
fn child<'a>(value: Value<'a>, segment: &str) -> Result<Value<'a>, String> {
    match value {
        Value::Group(group) => {
            let fields = group.fields();
            let names: Vec<_> = fields.iter().map(|field| field.name).collect();
            let found = fields.into_iter().find(|field| field.name == segment);
            found
                .map(|field| field.value)
                .ok_or_else(|| format!("unknown field `{segment}`; {}", suggest(segment, &names)))
        }
        Value::List(list) => {
            let mut items = list.items();
            let index = segment.parse().ok().or_else(|| items.iter_mut().position(|item| is_named(item, segment)));
            match index {
                Some(index) if index < items.len() => Ok(items.swap_remove(index)),
                _ => Err(format!("there is no entry `{segment}`: the list has {}, numbered from 0", items.len())),
            }
        }
        _ => Err(format!("unknown field `{segment}`: what comes before it is a single value")),
    }
}

/// Whether a list entry has a `name` field that equals `wanted`, ignoring ASCII letter case.
fn is_named(item: &mut Value, wanted: &str) -> bool {
    let Value::Group(group) = item else { return false };
    group.fields().iter().any(|field| {
        field.name == "name" && matches!(&field.value, Value::Text(name) if name.eq_ignore_ascii_case(wanted))
    })
}

fn parse_into(value: Value, text: &str) -> Result<(), String> {
    let is_not = |kind: &str| format!("`{text}` is not {kind}");
    match value {
        Value::Bool(on) => *on = text.parse().map_err(|_| is_not("true or false"))?,
        Value::U32(number) => *number = text.parse().map_err(|_| is_not("a whole number from 0 to 4294967295"))?,
        Value::I32(number) => *number = text.parse().map_err(|_| is_not("a whole number"))?,
        Value::F32(number) => *number = text.parse().map_err(|_| is_not("a number"))?,
        Value::F64(number) => *number = text.parse().map_err(|_| is_not("a number"))?,
        Value::Point(point) => {
            let wanted = format!("{} numbers with commas between", point.len());
            let coordinates = parse_numbers(text).filter(|given| given.len() == point.len());
            point.copy_from_slice(&coordinates.ok_or_else(|| is_not(&wanted))?);
        }
        Value::Colour(colour) => {
            colour.0 = parse_colour(text).ok_or_else(|| is_not("a colour such as #6b8e23 or 0.4,0.6,0.1"))?
        }
        Value::Text(stored) => *stored = ron_text::parse(text).unwrap_or_else(|_| text.into()),
        Value::Choice(choice) => {
            let index = choice.names().iter().position(|name| name.eq_ignore_ascii_case(text));
            choice.choose(index.ok_or_else(|| format!("unknown choice `{text}`; {}", suggest(text, choice.names())))?);
        }
        Value::Group(group) => group.replace_from(text).map_err(|fault| {
            if text.contains('(') {
                return fault;
            }
            let names: Vec<_> = group.fields().iter().map(|field| field.name).collect();
            format!("it is a group of settings; add a dot and one of {}", names.join(", "))
        })?,
        Value::List(list) => list.replace_from(text)?,
    }
    Ok(())
}

/// Parses comma-separated numbers, with or without brackets around them.
pub fn parse_numbers(text: &str) -> Option<Vec<f64>> {
    text.trim_matches(['(', ')', '[', ']']).split(',').map(|part| part.trim().parse().ok()).collect()
}

/// Parses an sRGB colour, given as `#rrggbb` or as three numbers.
fn parse_colour(text: &str) -> Option<[f32; 3]> {
    match text.strip_prefix('#') {
        Some(hex) => {
            let [_, r, g, b] = u32::from_str_radix(hex, 16).ok().filter(|_| hex.len() == 6)?.to_be_bytes();
            Some([r, g, b].map(|byte| f32::from(byte) / 255.0))
        }
        None => <[f64; 3]>::try_from(parse_numbers(text)?).ok().map(|channels| channels.map(|channel| channel as f32)),
    }
}
