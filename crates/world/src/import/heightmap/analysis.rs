//! Reads heightmap files, and decides what their numbers mean and how their tiles are arranged.

use super::{arrangement, guess::Guesses, hints::FileHints, raw, sidecar::Sidecar, sources, tiles, values, web_tiles};
use std::{path::PathBuf, sync::Arc};
use timberline_core::{Error, Result, settings::check::check};
use timberline_elevation::{
    file::RasterMetadata,
    geo::crs::{FOOT, Projection},
    location::FileLocation,
    sample_type::Storage,
};
use timberline_terrain::heightmap::{
    cache::CacheKey,
    elevation_file::{ElevationFile, white_level},
    mosaic::{Mosaic, read_file},
    no_data::NoData,
    settings::{Coding, Image, ImageTile},
};

/// What reading the files of one heightmap found out.
pub struct HeightmapAnalysis {
    /// The heightmap's settings, with its files and how to read them, but no size or height range yet.
    pub image: Image,
    pub grid: Arc<ElevationFile>,
    /// The first of the heightmap's files.
    pub first: FileLocation,
    /// The metadata of the first file, except that the georeference is that of the whole mosaic.
    pub declared: RasterMetadata,
    /// The heights in metres that the grid's values 0 and 1 stand for. They are known if the files hold heights, or if
    /// a JSON sidecar gives them.
    pub heights: Option<(f64, f64)>,
    /// Whether Timberline exported the files, which is so if each has a JSON sidecar.
    pub is_own_export: bool,
    /// Whether the artist said what the files' numbers mean.
    pub is_coding_stated: bool,
    /// Whether the tiles were arranged by their names and edges, for lack of a georeference.
    pub is_arranged: bool,
    pub guesses: Guesses,
}

/// A linear map from a file's numbers to metres, or to fractions of the height range.
#[derive(Clone, Copy)]
struct LinearMap {
    scale: f64,
    offset: f64,
}

impl LinearMap {
    fn of(self, number: f32) -> f64 {
        f64::from(number) * self.scale + self.offset
    }

    /// The map that takes black to `low` and white to `high`.
    fn between((low, high): (f32, f32), storage: Storage) -> Self {
        Self { scale: (f64::from(high) - f64::from(low)) / f64::from(white_level(storage)), offset: low.into() }
    }
}

/// The state of an analysis in progress.
struct Analyser<'a> {
    hints: &'a FileHints,
    image: Image,
    files: Vec<(FileLocation, RasterMetadata)>,
    /// One sidecar for each file, or none at all if any file lacks one.
    sidecars: Vec<Sidecar>,
    is_arranged: bool,
    guesses: Guesses,
}

impl HeightmapAnalysis {
    /// Analyses the files at `paths`. Each path is a heightmap, a zip or a folder of heightmaps, or the JSON sidecar
    /// that an export wrote beside one.
    pub fn of(paths: &[PathBuf], hints: &FileHints) -> Result<Self> {
        let mut analyser = Analyser::open(paths, hints)?;
        analyser.choose_coding()?;
        analyser.place_tiles()?;
        analyser.finish()
    }
}

impl<'a> Analyser<'a> {
    fn open(paths: &[PathBuf], hints: &'a FileHints) -> Result<Self> {
        let mut guesses = Guesses::default();
        let stored = sources::find(paths, hints.only.as_deref(), &mut guesses)?;
        let sidecars: Vec<_> = stored.iter().map(Sidecar::of).collect::<Option<_>>().unwrap_or_default();
        let first = &stored[0];
        let mut image =
            Image { file: first.path.to_string_lossy().into(), member: first.member.clone(), ..Image::default() };
        image.columns = hints.columns.or(sidecars.first().map(|sidecar| sidecar.width)).unwrap_or(0);
        image.reading.band = hints.band.unwrap_or(0);
        image.reading.no_data = hints.no_data.clone().unwrap_or_default();
        check(&mut image).and(NoData::parse(&image.reading.no_data)).map_err(Error::Usage)?;
        image.reading.format = match hints.format {
            None if first.is_raw() && sidecars.is_empty() => timberline_elevation::catch_decode_errors(first, || {
                raw::guess_format(first, image.columns as usize, &mut guesses)
            })?,
            format => format.unwrap_or_default(),
        };
        let declare = |stored: FileLocation| {
            timberline_elevation::open(&stored, image.opening()).map(|unread| (stored, unread.declared))
        };
        let mut files = stored.into_iter().map(declare).collect::<Result<Vec<_>>>()?;
        for ((_, declared), sidecar) in files.iter_mut().zip(&sidecars) {
            declared.georeference = sidecar.georeference(declared.size[1]);
        }
        Ok(Self { hints, image, files, sidecars, is_arranged: false, guesses })
    }

    /// Decides what the numbers mean. `finish` may still change heights to levels, once it has read them.
    fn choose_coding(&mut self) -> Result<()> {
        let (first, declared) = &self.files[0];
        let is_measured = declared.is_elevation_model || declared.is_scaled() || self.hints.unit.is_some();
        self.image.reading.values = match (self.hints.values, declared.storage) {
            (Some(coding), _) => coding,
            (_, Storage::Colour) => {
                let mut probe = self.image.clone();
                probe.reading.values = Coding::Packed;
                values::guess_colour_coding(&read_file(first, &probe)?.1, &mut self.guesses)
            }
            (_, Storage::Unsigned(_)) if !is_measured => Coding::Levels,
            _ => Coding::Heights,
        };
        if declared.bands > 1
            && declared.is_elevation_model
            && declared.storage != Storage::Colour
            && self.hints.band.is_none()
        {
            self.guesses.add("--band", format!("The first of its {} bands is read.", declared.bands));
        }
        if matches!(self.image.coding(), Coding::TerrainRgb | Coding::Terrarium)
            && declared.georeference.transform.is_none()
        {
            let named = self.files.iter().map(|(stored, declared)| web_tiles::georeference(stored, declared.size));
            if let Some(georeferences) = named.collect::<Option<Vec<_>>>() {
                self.files
                    .iter_mut()
                    .zip(georeferences)
                    .for_each(|((_, declared), found)| declared.georeference = found);
                self.guesses
                    .add("--width", "Its name is read as the zoom, column and row of a web map, which give its size.");
            }
        }
        Ok(())
    }

    /// The number of metres in one unit of height. If a map's coordinates are in feet, its heights usually are too.
    fn unit(&self, declared: &RasterMetadata) -> f64 {
        let crs = declared.georeference.crs.as_ref().filter(|crs| crs.projection != Projection::Geographic);
        let map_unit = crs.map(|crs| crs.unit).filter(|unit| (unit / FOOT - 1.0).abs() < 0.01);
        self.hints.unit.map(|unit| unit.metres()).or(declared.height_unit).or(map_unit).unwrap_or(1.0)
    }

    /// The height range that covers the ranges of all the sidecars.
    fn exported_range(&self) -> Option<(f32, f32)> {
        let ranges = self.sidecars.iter().map(|sidecar| (sidecar.min_height, sidecar.max_height));
        ranges.reduce(|whole, own| (whole.0.min(own.0), whole.1.max(own.1)))
    }

    /// The map for the numbers of the file at `index`, or for those of the whole mosaic if that is `None`.
    fn value_map(&self, index: Option<usize>) -> LinearMap {
        let declared = &self.files[index.unwrap_or(0)].1;
        let own = index.and_then(|index| self.sidecars.get(index)).map(|own| (own.min_height, own.max_height));
        match self.image.coding() {
            Coding::Levels | Coding::Coastline => {
                LinearMap::between(own.or(self.exported_range()).unwrap_or((0.0, 1.0)), declared.storage)
            }
            Coding::Heights => {
                LinearMap { scale: declared.scale * self.unit(declared), offset: declared.offset * self.unit(declared) }
            }
            _ => LinearMap { scale: self.hints.unit.map_or(1.0, |unit| unit.metres()), offset: 0.0 },
        }
    }

    /// Positions each file in the mosaic, and scales its numbers to match the others.
    fn place_tiles(&mut self) -> Result<()> {
        if self.files.len() == 1 {
            return Ok(());
        }
        let whole = self.value_map(None);
        let per_metre = if whole.scale == 0.0 { 0.0 } else { whole.scale.recip() };
        let tile = |(index, (stored, _)): (usize, &(FileLocation, RasterMetadata))| {
            let own = self.value_map(Some(index));
            ImageTile {
                file: stored.path.to_string_lossy().into(),
                member: stored.member.clone(),
                scale: if own.scale == whole.scale { 1.0 } else { own.scale * per_metre },
                offset: (own.offset - whole.offset) * per_metre,
                ..ImageTile::default()
            }
        };
        let mut placed: Vec<_> = self.files.iter().enumerate().map(tile).collect();
        let grid = if self.hints.tile_columns.is_none() { tiles::place(&self.files, &mut placed)? } else { None };
        self.is_arranged = grid.is_none();
        match grid {
            Some(_) => self.files[0].1.georeference.transform = grid,
            None => arrangement::arrange(&mut placed, &self.image, self.hints, &mut self.guesses)?,
        }
        self.image = Image { file: String::new(), member: String::new(), tiles: placed, ..self.image.clone() };
        check(&mut self.image).map_err(|fault| Error::Failed(format!("the tiles do not make one land: {fault}")))
    }

    /// Reads the samples, and makes the guesses that depend on them.
    fn finish(mut self) -> Result<HeightmapAnalysis> {
        let mut mosaic = Mosaic::gather(&self.image)?;
        let is_own_export = !self.sidecars.is_empty();
        let holds_heights =
            |image: &Image| !matches!(image.coding(), Coding::Levels | Coding::Packed | Coding::Coastline);
        if holds_heights(&self.image) && self.hints.no_data.is_none() && !is_own_export {
            self.image.reading.no_data = values::guess_no_data(&mosaic, &mut self.guesses);
            if !self.image.reading.no_data.is_empty() {
                drop(mosaic);
                mosaic = Mosaic::gather(&self.image)?;
            }
        }
        let is_undecided = self.hints.values.is_none() && self.hints.unit.is_none() && !is_own_export;
        let could_be_levels = is_undecided && self.image.coding() == Coding::Heights;
        if could_be_levels && values::are_levels(&mosaic.declared, values::min_max(&mosaic.numbers, |_| true)) {
            self.image.reading.values = Coding::Levels;
            let ends = white_level(mosaic.declared.storage);
            let text = format!("Its numbers do not look like metres, so 0 and {ends} stand for the ends of the range.");
            self.guesses.add("--values heights, --unit", text);
        }
        let value_map = self.value_map(None);
        let metres = holds_heights(&self.image).then_some(|number| value_map.of(number));
        self.image.reading.voids = match self.hints.voids {
            Some(voids) => voids,
            None if self.image.coding() == Coding::Coastline => self.image.reading.voids,
            None => values::guess_voids(&mosaic, metres, &mut self.guesses),
        };
        let grid = CacheKey::of(&self.image).get(|| ElevationFile::new(mosaic, &self.image))?;
        let heights = match self.exported_range() {
            _ if metres.is_some() => Some((value_map.of(grid.range.0), value_map.of(grid.range.1))),
            exported => exported.map(|(low, high)| (low.into(), high.into())),
        };
        let (first, mut declared) = self.files[0].clone();
        if self.hints.unit.is_some() || self.image.coding() != Coding::Heights || is_own_export {
            declared.height_unit = Some(self.unit(&declared));
        } else if declared.height_unit.is_none() && self.unit(&declared) != 1.0 {
            declared.height_unit = Some(self.unit(&declared));
            self.guesses.add("--unit", "Its map is in feet, so its heights are taken to be feet too.");
        }
        let is_coding_stated = self.hints.values.is_some();
        Ok(HeightmapAnalysis {
            image: self.image,
            grid,
            first,
            declared,
            heights,
            is_own_export,
            is_coding_stated,
            is_arranged: self.is_arranged,
            guesses: self.guesses,
        })
    }
}
