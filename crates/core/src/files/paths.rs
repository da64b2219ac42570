//! Taking paths apart, and putting them as people read them.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

/// The extension of `path` in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().map(|text| text.to_string_lossy().to_lowercase()).unwrap_or_default()
}

/// The folder that holds `path`.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The last part of `path`, for messages and references.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A path as people type or paste one: perhaps in quotes, perhaps from `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    let from_home = text
        .strip_prefix('~')
        .and_then(|rest| rest.strip_prefix(std::path::is_separator))
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    from_home.unwrap_or_else(|| text.into())
}

/// The file that `path` leads to through any links, or `path` itself if there is none.
pub fn followed(path: &Path) -> PathBuf {
    canonical(path).unwrap_or_else(|_| path.into())
}

/// `path` as seen from the folder `base`, with `/` between its parts. Absolute if they share no root.
pub fn relative_to(path: &Path, base: &Path) -> String {
    let path = resolved(path);
    let base = followed(base);
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().into_owned();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// `path` from the root, with no `..` in it if its folder exists.
pub fn resolved(path: &Path) -> PathBuf {
    match (canonical(folder(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.into()),
    }
}

/// As `fs::canonicalize`, but in the form that people and other programs know.
#[expect(clippy::disallowed_methods, reason = "the one place that may")]
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    let path = fs::canonicalize(path)?;
    Ok(path.to_str().and_then(without_verbatim_prefix).map_or(path, PathBuf::from))
}

/// Windows puts `\\?\` before a resolved path. The standard library puts it back where a long path needs it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        // A volume that has no letter has no other name.
        None => (rest.get(1..2) == Some(":")).then(|| rest.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_lose_their_verbatim_prefix() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\Art\a.ron").unwrap(), r"C:\Art\a.ron");
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\farm\jobs\a.ron").unwrap(), r"\\farm\jobs\a.ron");
        assert_eq!([r"\\?\Volume{1}\a.ron", "/art/a.ron"].map(without_verbatim_prefix), [None, None]);
        assert!(!resolved(Path::new("a.ron")).to_string_lossy().contains('?'));
    }

    #[test]
    fn relative_paths_climb_out_of_the_base() {
        let root = tempfile::tempdir().unwrap();
        let maps = root.path().join("maps");
        let worlds = root.path().join("worlds");
        fs::create_dir(&maps).and(fs::create_dir(&worlds)).unwrap();
        assert_eq!(relative_to(&maps.join("a b.png"), &worlds), "../maps/a b.png");
    }
}
