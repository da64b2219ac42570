//! The `timberline tree` command, which writes one tree as a mesh, a picture or a species file.

use super::world_arguments::split_assignment;
use std::path::{Path, PathBuf};
use timberline_core::{Error, Result, files};
use timberline_export::{
    capabilities::Capabilities, formats, options::parse_size, report::Report, single_tree::stage_tree,
};
use timberline_models::{ModelSource, tree::mesh::Detail};
use timberline_world::export_settings::Format;
use timberline_world::{
    World,
    document::{load_species, species_text},
    forest::species::Species,
};

const EXAMPLES: &str = "\
Examples:
  timberline tree --list
  timberline tree --species oak --seed 3 -o oak.obj
  timberline tree --species spruce --lods -o spruce.glb
  timberline tree --species birch --set tree.trunk.height=24 -o tall-birch.ron
  timberline tree --species tall-birch.ron --season 2 -o birch.png";

const LODS_NOTE: &str = "The three levels stand in one place, and Unreal, Unity and Godot show them all at \
    once. `export --for` writes a script that sets them up.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct TreeArguments {
    /// A species file (.ron)
    #[arg(value_name = "SPECIES.ron")]
    file: Option<PathBuf>,
    /// A built-in species, or a species file [default: oak]
    #[arg(long, value_name = "NAME", conflicts_with = "file")]
    species: Option<String>,
    /// Which tree of the species [default: the species' own seed]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    seed: Option<u32>,
    /// The file to write: .obj, .glb, .gltf, .usdz, a picture (.png) or a species file (.ron)
    #[arg(short, long, value_name = "FILE", required_unless_present = "list")]
    output: Option<PathBuf>,
    /// Print the names of the built-in species
    #[arg(long)]
    list: bool,
    /// Change one field of the species, such as tree.trunk.height=20. May be repeated
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
    /// 0 is spring, 1 summer, 2 autumn and 3 winter
    #[arg(long, value_name = "N", default_value = "1", allow_hyphen_values = true)]
    season: String,
    /// The level of detail
    #[arg(long, value_enum, default_value = "high")]
    detail: Detail,
    /// Write all three levels of detail, named _LOD0 to _LOD2
    #[arg(long, conflicts_with = "detail")]
    lods: bool,
    /// A picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "800x800", value_parser = parse_size)]
    size: (u32, u32),
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: TreeArguments) -> Result<()> {
    let Some(output) = arguments.output.as_ref().filter(|_| !arguments.list) else {
        return super::output::print_result(&Species::preset_names().join("\n"));
    };
    let name = arguments.species.as_deref().unwrap_or("oak");
    let file = arguments.file.as_deref().or(Some(Path::new(name)).filter(|path| path.extension().is_some()));
    let mut species = file.map_or_else(|| Species::preset(name), load_species)?;
    species.seed = arguments.seed.unwrap_or(species.seed);

    let mut world = World::default();
    world.forest.species.push(species);
    world.set("forest.season", &arguments.season)?;
    for assignment in &arguments.set {
        let (path, value) = split_assignment(assignment)?;
        world
            .set(&format!("forest.species.0.{path}"), value)
            .map_err(|error| Error::Usage(error.to_string().replace("forest.species.0.", "")))?;
    }
    // A species file may replace the one that it was read from, since that is how such a file is edited.
    let is_species_file = files::extension(output) == "ron";
    let sources = world.sources().with_files(file.filter(|_| !is_species_file).map(PathBuf::from));
    sources.check(output)?;
    files::check_output(output, arguments.force)?;
    let species = &world.forest.species[0];
    let details = if arguments.lods { &Detail::ALL[..] } else { &[arguments.detail] };
    if is_species_file {
        files::write(output, species_text(species, output).as_bytes(), true)?;
    } else if is_picture(output)? {
        let source = species.source(world.forest.conditions_of(&world.forest))?;
        super::output::print_warnings(ModelSource::warnings_of([&source]));
        picture(&world, &arguments, output)?;
    } else {
        let mut staged = files::StagedFiles::protecting(sources);
        super::output::print_warnings(stage_tree(species, world.forest.season, details, output, &mut staged)?);
        let files = staged.commit(arguments.force)?;
        let notes = arguments.lods.then(|| LODS_NOTE.into()).into_iter().collect();
        super::output::print_report(&Report::new(output.clone(), files, notes));
        return Ok(());
    }
    super::output::print_message(format!("Wrote {}", output.display()));
    Ok(())
}

/// Whether `output` names a rendered picture. It is an error if it names neither that nor a format that holds a model.
fn is_picture(output: &Path) -> Result<bool> {
    let mut allowed = formats::matching(Capabilities::holds_scene);
    allowed.push(Format::Png);
    Ok(!formats::capabilities(Format::of(output, &allowed)?).holds_scene())
}

#[cfg(feature = "render")]
fn picture(world: &World, arguments: &TreeArguments, output: &Path) -> Result<()> {
    use crate::render::{offscreen::tree_picture, tree_preview::TreePreview};
    let studio = TreePreview { detail: Some(arguments.detail), ..TreePreview::default() };
    let picture = tree_picture(arguments.size.into(), world, &studio)?;
    files::write(
        output,
        &picture.encode_png(timberline_core::bitmap::RGB).map_err(files::write_error(output))?,
        arguments.force,
    )
}

#[cfg(not(feature = "render"))]
fn picture(_: &World, _: &TreeArguments, _: &Path) -> Result<()> {
    Err(super::output::missing_feature_error("renderer"))
}
