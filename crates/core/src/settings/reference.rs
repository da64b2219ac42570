//! Generates the manual's reference table of all settings from their declarations.

use super::{POSITION, SettingField, Settings, Value};

/// A Markdown table with a row for each field of `defaults`, at any depth.
pub fn table(defaults: &mut dyn Settings) -> String {
    let mut text = "| Field | Default | Range | Meaning |\n| --- | --- | --- | --- |\n".to_owned();
    append_rows(defaults, "", &mut text);
    text
}

fn append_rows(settings: &mut dyn Settings, prefix: &str, text: &mut String) {
    for SettingField { name, help, limits, mut value } in settings.fields() {
        let (default, range) = match &mut value {
            Value::Bool(on) => (on.to_string(), "true, false".into()),
            Value::U32(number) => (number.to_string(), limits.describe()),
            Value::I32(number) => (number.to_string(), limits.describe()),
            Value::F32(number) => (number.to_string(), limits.describe()),
            Value::F64(number) => (number.to_string(), limits.describe()),
            Value::Point(point) => (format_tuple(point), POSITION.describe()),
            Value::Colour(colour) => (format_tuple(&colour.0), "sRGB, 0 to 1".into()),
            Value::Text(string) => (format!("{string:?}"), format!("up to {} characters", limits.max)),
            Value::Choice(choice) => (choice.names()[choice.chosen()].into(), choice.names().join(", ")),
            Value::Group(_) => (String::new(), String::new()),
            Value::List(list) => (format!("{} entries", list.items().len()), format!("up to {} entries", limits.max)),
        };
        *text += &format!("| `{prefix}{name}` | {default} | {range} | {help} |\n");
        match value {
            Value::Group(group) => append_rows(group, &format!("{prefix}{name}."), text),
            Value::List(list) => {
                // Add an entry with default settings, so that the fields of an entry can be listed.
                list.push_default();
                if let Some(Value::Group(entry)) = list.items().pop() {
                    append_rows(entry, &format!("{prefix}{name}.N."), text);
                }
            }
            _ => {}
        }
    }
}

fn format_tuple(numbers: &[impl ToString]) -> String {
    format!("({})", numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
}
