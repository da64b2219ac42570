//! The registry of file formats.
//!
//! To add a format, name it in [`Format`], write one file here that implements [`Writer`], and list it in [`writer`].
//! The command line, `--dry-run`, tiling and the Export tab then work from its [`Capabilities`].

mod csv;
mod exr;
mod gltf;
pub mod obj;
mod png;
mod raw;
mod schem;
mod stl;
mod usd;
mod vox;

use crate::{capabilities::Capabilities, writer::Writer};
use timberline_world::export_settings::Format;

pub(crate) fn writer(format: Format) -> &'static dyn Writer {
    match format {
        Format::Obj => &obj::ObjWriter,
        Format::Glb => &gltf::GltfWriter { binary: true },
        Format::Gltf => &gltf::GltfWriter { binary: false },
        Format::Usdz => &usd::UsdzWriter,
        Format::Stl => &stl::StlWriter,
        Format::Png => &png::PngWriter,
        Format::R16 | Format::Raw => &raw::RawWriter,
        Format::Exr => &exr::ExrWriter,
        Format::Csv => &csv::CsvWriter,
        Format::Schem => &schem::SchematicWriter,
        Format::Vox => &vox::VoxWriter,
    }
}

/// What a file of `format` can hold.
pub fn capabilities(format: Format) -> &'static Capabilities {
    writer(format).capabilities()
}

/// The formats whose capabilities pass `is_wanted`, in the order of [`Format::ALL`].
pub fn matching(is_wanted: impl Fn(&Capabilities) -> bool) -> Vec<Format> {
    Format::ALL.into_iter().filter(|&format| is_wanted(capabilities(format))).collect()
}

/// The formats that can hold a view. Those that give it the most detail come first.
pub fn for_views() -> Vec<Format> {
    let detail = |format: &Format| capabilities(*format).scene.as_ref().map_or(0.0, |scene| scene.view_detail);
    let mut formats = matching(Capabilities::holds_scene);
    formats.sort_by(|a, b| detail(b).total_cmp(&detail(a)));
    formats
}

/// One line of help for each run of `formats` that share a description: their extensions, and that description.
pub fn summaries(formats: &[Format]) -> Vec<(String, &'static str)> {
    let description = |format: &Format| capabilities(*format).description;
    let summary = |run: &[Format]| {
        let extensions: Vec<_> = run.iter().map(|format| format!(".{}", format.extension())).collect();
        (extensions.join(" "), description(&run[0]))
    };
    formats.chunk_by(|a, b| description(a) == description(b)).map(summary).collect()
}
