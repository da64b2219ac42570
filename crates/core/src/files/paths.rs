//! Helpers that split, resolve and format paths.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

/// The extension of `path` in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().map(|text| text.to_string_lossy().to_lowercase()).unwrap_or_default()
}

/// The folder that holds `path`, which is `.` for a bare file name.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file name of `path`, for use in messages and in references from other files.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Parses a path that a person typed or pasted. Surrounding quotes are removed, and a leading `~/` is the home folder.
pub fn parse_typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    let from_home = text
        .strip_prefix('~')
        .and_then(|rest| rest.strip_prefix(std::path::is_separator))
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    from_home.unwrap_or_else(|| text.into())
}

/// Resolves all symbolic links in `path`. Returns `path` unchanged if it leads to no file.
pub fn follow_links(path: &Path) -> PathBuf {
    canonical(path).unwrap_or_else(|_| path.into())
}

/// Returns `path` relative to the folder `base`, with `/` as the separator. The result is absolute if the two have no
/// root in common, as on two Windows drives.
pub fn relative_to(path: &Path, base: &Path) -> String {
    let path = to_absolute(path);
    let base = follow_links(base);
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().into_owned();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// Makes `path` absolute. If its folder exists, `..` and symbolic links in the folder are resolved too. The file itself
/// need not exist.
pub fn to_absolute(path: &Path) -> PathBuf {
    match (canonical(folder(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.into()),
    }
}

/// Does what `fs::canonicalize` does, but without the `\\?\` prefix of Windows, which people and many programs do not
/// understand.
#[expect(clippy::disallowed_methods, reason = "this is the wrapper that all other code must use")]
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    let path = fs::canonicalize(path)?;
    Ok(path.to_str().and_then(without_verbatim_prefix).map_or(path, PathBuf::from))
}

/// Removes the `\\?\` that Windows puts before a resolved path, or returns `None` if the path must stay as it is. The
/// standard library adds the prefix again where a long path needs it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        // A volume without a drive letter can be named only with the prefix.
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
        assert!(!to_absolute(Path::new("a.ron")).to_string_lossy().contains('?'));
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
