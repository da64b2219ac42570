//! Names that Windows forbids, and for which it gives only a number as the cause.

const FORBIDDEN_LETTERS: [char; 7] = ['<', '>', ':', '"', '|', '?', '*'];

/// Why Windows takes no file of this name, if it does not.
pub(super) fn objection(name: &str) -> Option<String> {
    if let Some(letter) = name.chars().find(|letter| FORBIDDEN_LETTERS.contains(letter)) {
        return Some(format!("Windows allows no {letter} in a file's name"));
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
    fn the_letter_or_the_device_is_named() {
        for (name, words) in [("a?b.obj", "no ?"), ("12:30.png", "no :"), ("con.obj", "CON"), ("Lpt1.a.b", "LPT1")] {
            assert!(objection(name).unwrap().contains(words));
        }
        assert_eq!(["cone.obj", "com.obj", "Góra 山 (1).obj"].map(objection), [None, None, None]);
    }
}
