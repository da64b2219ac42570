//! Packs Timberline's Blender extension, finds an installed Blender, and starts it on an export.

use crate::archive::stored;
use std::{
    env,
    io::{self, Write},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
};

macro_rules! extension_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../assets/blender/timberline/", $name)))),*] };
}

/// The name and the text of each file of the extension.
const EXTENSION: [(&str, &str); 13] = extension_files![
    "blender_manifest.toml",
    "__init__.py",
    "air.py",
    "chosen.py",
    "forest.py",
    "glb.py",
    "grass.py",
    "ground.py",
    "importer.py",
    "kit.py",
    "light.py",
    "nodes.py",
    "wind.py"
];

/// The script that loads the extension and imports an export when Blender starts.
const STARTUP_SCRIPT: &str = include_str!("../../../assets/blender/open_export.py");

/// The environment variable that gives the path of Blender's executable, if that is not in a usual place.
const BLENDER_VARIABLE: &str = "TIMBERLINE_BLENDER";

/// The flag that starts a console program without a console.
#[cfg(windows)]
pub const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// Writes the zip that Blender installs.
pub fn stage_extension(path: &Path, staged: &mut StagedFiles) -> Result<()> {
    if files::extension(path) != "zip" {
        return Err(Error::Usage(format!("{} must end in .zip, or Blender will not install it", path.display())));
    }
    staged.write(path, |file| {
        let mut archive = zip::ZipWriter::new(file);
        for (name, text) in EXTENSION {
            archive.start_file(name, stored())?;
            archive.write_all(text.as_bytes())?;
        }
        archive.finish().map(drop).map_err(io::Error::from)
    })
}

/// The path of Blender's executable, if it is installed. Among several versions in one folder, the last by name is
/// taken to be the newest.
pub fn find_blender() -> Option<PathBuf> {
    if let Some(named) = env::var_os(BLENDER_VARIABLE) {
        return Some(PathBuf::from(named)).filter(|path| path.is_file());
    }
    let program = format!("blender{}", env::consts::EXE_SUFFIX);
    let mut folders: Vec<_> = env::var_os("PATH").iter().flat_map(env::split_paths).collect();
    let program_files = env::var_os("ProgramFiles").map(|folder| Path::new(&folder).join("Blender Foundation"));
    for parent in program_files.into_iter().chain(["/opt".into()]).chain(env::home_dir()) {
        let mut versions: Vec<_> =
            parent.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        versions.retain(|folder| files::name(folder).to_lowercase().starts_with("blender"));
        versions.sort();
        folders.extend(versions.into_iter().rev());
    }
    let elsewhere = [
        "/Applications/Blender.app/Contents/MacOS/Blender",
        "/snap/bin/blender",
        "/var/lib/flatpak/exports/bin/org.blender.Blender",
    ];
    folders
        .into_iter()
        .map(|folder| folder.join(&program))
        .chain(elsewhere.map(PathBuf::from))
        .find(|path| path.is_file())
}

/// Starts `blender` on an export that has a kit. The extension need not be installed: a copy goes into `folder`.
pub fn open_in_blender(blender: &Path, export: &Path, folder: &Path) -> Result<Child> {
    let package = folder.join("timberline");
    std::fs::create_dir_all(&package).map_err(files::write_error(&package))?;
    let opener = folder.join("open_export.py");
    let mut staged = StagedFiles::default();
    staged.write_bytes(&opener, STARTUP_SCRIPT.as_bytes())?;
    EXTENSION.iter().try_for_each(|(name, text)| staged.write_bytes(&package.join(name), text.as_bytes()))?;
    staged.commit(true)?;
    let mut command = Command::new(blender);
    command.arg("--python").arg(opener).arg("--").arg(files::to_absolute(export));
    // Blender is a console program on Windows, and would open a console of its own.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    started.map_err(|cause| Error::Failed(format!("cannot start {}: {cause}", blender.display())))
}
