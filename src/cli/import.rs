//! `timberline import`: makes a world file from a heightmap.

use super::{import_values, output::print_message};
use std::path::PathBuf;
use timberline_core::{Error, Result, files};
use timberline_elevation::raw_format::RawFormat;
use timberline_export::options::parse_height_range;
use timberline_terrain::heightmap::settings::{Coding, Surroundings, Voids};
use timberline_world::import::heightmap::{
    analysis::HeightmapAnalysis,
    guess::Guess,
    hints::{FileHints, HeightUnit, LandHints, SeaChoice, WorldHints},
    island::SUMMITS,
};

const EXAMPLES: &str = "\
The new world holds only the heightmap, centred on the origin and with its north facing north. The sea, colours, tree
line, snow line and view are fitted to its heights. Anything that the files do not state is guessed, and each guess is
printed with the flag that overrides it.

Examples:
  timberline import dem.tif --detail --rivers -o valley.ron
  timberline import N46E007.hgt.zip N46E008.hgt.zip -o alps.ron
  timberline import island.png --width 4000 --range -20,600 -o island.ron
  timberline import outline.png --coastline --width 2000 -o island.ron
  timberline import tiles/ --width 2048 --range 0,900 -o land.ron
  timberline import valley.json -o valley.ron      a heightmap that Timberline exported";

// The headings under which `--help` groups the flags.
const SIZE: &str = "Size";
const READING: &str = "Reading";
const TILES: &str = "Tiles";
const LOOK: &str = "Look";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ImportArguments {
    /// A heightmap or its tiles: GeoTIFF, .asc, .xyz, .bil, .flt, .hgt, PNG, EXR, JPEG, WebP or RAW. You can also give
    /// a zip or a folder of them, or the JSON file beside a heightmap that Timberline exported
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The world file to write
    #[arg(short, long, value_name = "WORLD.ron")]
    output: PathBuf,
    /// Replace the world file if it exists
    #[arg(long)]
    force: bool,

    /// The distance from the first column to the last; with tiles, across the first tile only
    #[arg(long, value_name = "METRES", help_heading = SIZE)]
    width: Option<f64>,
    /// The distance from the first row to the last, if rows and columns are not equally far apart
    #[arg(long, value_name = "METRES", help_heading = SIZE)]
    length: Option<f64>,
    /// The heights that black and white (or 0 and 1) stand for; for a file of real heights, the heights to give its
    /// lowest and highest samples
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true, value_parser = parse_height_range, help_heading = SIZE)]
    range: Option<(f32, f32)>,
    /// With --coastline, about how high the hills rise [default: a tenth of the width]
    #[arg(long, value_name = "METRES", requires = "coastline", value_parser = parse_summit, help_heading = SIZE)]
    summit: Option<f32>,
    /// The unit of the file's heights
    #[arg(long, value_parser = import_values::height_unit(), help_heading = SIZE)]
    unit: Option<HeightUnit>,
    /// The first row is the southernmost, as in Unity's files
    #[arg(long, help_heading = SIZE)]
    south_first: bool,
    /// The first row is the northernmost, whatever the file says
    #[arg(long, conflicts_with = "south_first", help_heading = SIZE)]
    north_first: bool,

    /// How the file's numbers stand for heights
    #[arg(long, value_name = "KIND", value_parser = import_values::coding(), help_heading = READING)]
    values: Option<Coding>,
    /// The same as --values terrain-rgb
    #[arg(long, conflicts_with = "values", help_heading = READING)]
    terrain_rgb: bool,
    /// Make an island with shores and hills from a black-and-white picture. The colour of its border is the sea
    #[arg(long, conflicts_with_all = ["values", "terrain_rgb", "range"], help_heading = READING)]
    coastline: bool,
    /// How the samples of a RAW file are stored
    #[arg(long, value_parser = import_values::raw_format(), help_heading = READING)]
    format: Option<RawFormat>,
    /// Samples per row of a RAW file that is not square
    #[arg(long, value_name = "N", help_heading = READING)]
    columns: Option<u32>,
    /// The band or channel that holds the heights, counted from 1
    #[arg(long, value_name = "N", help_heading = READING)]
    band: Option<u32>,
    /// Numbers that mark voids (missing samples) besides those that the file declares, such as -9999 or '>30000,0'; or
    /// none
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, help_heading = READING)]
    no_data: Option<String>,
    /// How voids are filled
    #[arg(long, value_name = "HOW", value_parser = import_values::voids(), help_heading = READING)]
    voids: Option<Voids>,

    /// Lay out the tiles in the order given, with this many in each row
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = TILES)]
    tile_columns: Option<u32>,
    /// How many columns and rows each tile shares with the next, for tiles that do not state their positions
    #[arg(long, value_name = "N", help_heading = TILES)]
    overlap: Option<u32>,
    /// From a zip or a folder, take only the files whose names contain this text
    #[arg(long, value_name = "TEXT", help_heading = TILES)]
    only: Option<String>,

    /// Add relief that is finer than the file's samples
    #[arg(long, help_heading = LOOK)]
    detail: bool,
    /// Find rivers and lakes without reshaping the land
    #[arg(long, help_heading = LOOK)]
    rivers: bool,
    /// The height of the sea, or none
    #[arg(long, value_name = "METRES", allow_hyphen_values = true, value_parser = parse_sea, help_heading = LOOK)]
    sea: Option<SeaChoice>,
    /// The colours and the trees [default: guessed from the latitude, or else temperate]
    #[arg(long, value_name = "KIND", value_parser = import_values::climate(), help_heading = LOOK)]
    climate: Option<timberline_world::climates::ClimateKind>,
    /// What lies outside the heightmap [default: similar or level for a map at its true size, and otherwise layers]
    #[arg(long, value_name = "KIND", value_parser = import_values::surroundings(), help_heading = LOOK)]
    surroundings: Option<Surroundings>,
}

fn parse_sea(text: &str) -> std::result::Result<SeaChoice, String> {
    let level = || text.parse().map(SeaChoice::At).map_err(|_| "expected a height in metres, or none".into());
    if text.eq_ignore_ascii_case("none") { Ok(SeaChoice::None) } else { level() }
}

fn parse_summit(text: &str) -> std::result::Result<f32, String> {
    let height = text.parse().ok().filter(|height: &f32| (SUMMITS.min..=SUMMITS.max).contains(&f64::from(*height)));
    height.ok_or_else(|| format!("expected a height {}", SUMMITS.describe()))
}

impl ImportArguments {
    /// Sorts the flags into those for reading the files, for sizing the land and for making the world.
    fn hints(&self) -> (FileHints, LandHints, WorldHints) {
        let Self { columns, format, band, unit, voids, tile_columns, overlap, .. } = *self;
        let Self { width, length, range, summit, surroundings, detail, sea, rivers, climate, .. } = *self;
        let values = self.values.or(self.terrain_rgb.then_some(Coding::TerrainRgb));
        let values = values.or(self.coastline.then_some(Coding::Coastline));
        let (only, no_data) = (self.only.clone(), self.no_data.clone());
        let south_first = (self.south_first || self.north_first).then_some(self.south_first);
        (
            FileHints { only, columns, format, band, values, unit, no_data, voids, tile_columns, overlap },
            LandHints { width, length, range, summit, south_first, surroundings, detail },
            WorldHints { sea, rivers, climate },
        )
    }
}

pub fn run(arguments: ImportArguments) -> Result<()> {
    let output = &arguments.output;
    files::check_output(output, arguments.force)?;
    if files::extension(output) != "ron" {
        return Err(Error::Usage(format!("{} has the wrong extension; a world file ends in .ron", output.display())));
    }
    let (file_hints, land_hints, world_hints) = arguments.hints();
    let imported = HeightmapAnalysis::of(&arguments.files, &file_hints)?.layer(&land_hints)?;
    let mut guesses = imported.guesses.clone();
    let print_guesses =
        |guesses: &[Guess]| guesses.iter().for_each(|guess| print_message(format!("{} ({})", guess.text, guess.flags)));
    let missing = [(imported.missing.width, "--width METRES"), (imported.missing.range, "--range MIN,MAX")];
    let missing: Vec<_> = missing.into_iter().filter_map(|(is_missing, flag)| is_missing.then_some(flag)).collect();
    if !missing.is_empty() {
        print_guesses(&guesses.0);
        let what = if imported.missing.width { "large" } else { "high" };
        let otherwise = if imported.missing.range {
            ". If its numbers are metres, --values heights takes the place of --range"
        } else {
            ""
        };
        return Err(Error::Usage(format!(
            "{} does not say how {what} its land is; give {}{otherwise}",
            arguments.files[0].display(),
            missing.join(" and ")
        )));
    }
    imported.world(world_hints, &mut guesses)?.save(output)?;
    print_message(format!("Wrote {}: {}", output.display(), imported.summary()));
    print_guesses(&guesses.0);
    Ok(())
}
