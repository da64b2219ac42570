//! Explains the file names that Windows forbids, since Windows itself reports only an error number.

const FORBIDDEN_CHARACTERS: [char; 7] = ['<', '>', ':', '"', '|', '?', '*'];

/// The reason why Windows forbids a file called `name`, or `None` if it allows the name.
pub(super) fn why_forbidden(name: &str) -> Option<String> {
    if let Some(character) = name.chars().find(|character| FORBIDDEN_CHARACTERS.contains(character)) {
        return Some(format!("Windows allows no {character} in a file's name"));
    }
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    let is_port = matches!(stem.as_bytes(), [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']);
    let is_device = is_port || ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str());
    is_device.then(|| format!("Windows keeps the name {stem} for a device"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reason_names_the_character_or_the_device() {
        for (name, expected) in [("a?b.obj", "no ?"), ("12:30.png", "no :"), ("con.obj", "CON"), ("Lpt1.a.b", "LPT1")] {
            assert!(why_forbidden(name).unwrap().contains(expected));
        }
        assert_eq!(["cone.obj", "com.obj", "Góra 山 (1).obj"].map(why_forbidden), [None, None, None]);
    }
}
