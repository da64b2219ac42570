//! Reads heightmap files, and settles what their numbers are and how their tiles lie.

use super::{arrangement, guess::Guesses, hints::FileHints, raw, sidecar::Sidecar, sources, tiles, values, web_tiles};
use std::{path::PathBuf, sync::Arc};
use timberline_core::{Error, Result, settings::check::check};
use timberline_elevation::{
    file::Declared,
    geo::crs::{FOOT, Projection},
    sample_type::Storage,
    stored::Stored,
};
use timberline_terrain::heightmap::{
    cache::CacheKey,
    finish::{ElevationFile, white_of},
    mosaic::{Mosaic, read_file},
    no_data::NoData,
    settings::{Coding, Image, ImageTile},
};

/// What was found out about the files of one heightmap.
pub struct HeightmapAnalysis {
    /// With its files and their reading, but no size or heights.
    pub image: Image,
    pub grid: Arc<ElevationFile>,
    pub first: Stored,
    /// What the first file declares. Its georeference is that of the whole.
    pub declared: Declared,
    /// The heights of the grid's 0 and 1, in metres, if its numbers are heights or our JSON gives them.
    pub heights: Option<(f64, f64)>,
    pub is_own_export: bool,
    /// Whether the artist said what its numbers are.
    pub is_stated: bool,
    /// Whether its tiles were placed by their names and edges.
    pub is_arranged: bool,
    pub guesses: Guesses,
}

/// From a file's numbers to metres, or to shares of the range.
#[derive(Clone, Copy)]
struct Meaning {
    scale: f64,
    offset: f64,
}

impl Meaning {
    fn of(self, number: f32) -> f64 {
        f64::from(number) * self.scale + self.offset
    }

    fn between((low, high): (f32, f32), storage: Storage) -> Self {
        Self { scale: (f64::from(high) - f64::from(low)) / f64::from(white_of(storage)), offset: low.into() }
    }
}

/// An import under way.
struct Inquiry<'a> {
    hints: &'a FileHints,
    image: Image,
    files: Vec<(Stored, Declared)>,
    /// One for each file, or none.
    sidecars: Vec<Sidecar>,
    is_arranged: bool,
    guesses: Guesses,
}

impl HeightmapAnalysis {
    /// Each of `paths` is a heightmap, a zip or a folder of them, or the JSON that we wrote beside one.
    pub fn of(paths: &[PathBuf], hints: &FileHints) -> Result<Self> {
        let mut inquiry = Inquiry::open(paths, hints)?;
        inquiry.choose_coding()?;
        inquiry.place_tiles()?;
        inquiry.finish()
    }
}

impl<'a> Inquiry<'a> {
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
            None if first.is_raw() && sidecars.is_empty() => {
                timberline_elevation::guarded(first, || raw::guess_format(first, image.columns as usize, &mut guesses))?
            }
            format => format.unwrap_or_default(),
        };
        let declare = |stored: Stored| {
            timberline_elevation::open(&stored, image.opening()).map(|unread| (stored, unread.declared))
        };
        let mut files = stored.into_iter().map(declare).collect::<Result<Vec<_>>>()?;
        for ((_, declared), sidecar) in files.iter_mut().zip(&sidecars) {
            declared.georeference = sidecar.georeference(declared.size[1]);
        }
        Ok(Self { hints, image, files, sidecars, is_arranged: false, guesses })
    }

    /// Heights may yet turn out to be levels, once they have been read.
    fn choose_coding(&mut self) -> Result<()> {
        let (first, declared) = &self.files[0];
        let is_measured = declared.is_survey || declared.is_scaled() || self.hints.unit.is_some();
        self.image.reading.values = match (self.hints.values, declared.storage) {
            (Some(coding), _) => coding,
            (_, Storage::Colour) => {
                let mut probe = self.image.clone();
                probe.reading.values = Coding::Packed;
                values::guess_colours(&read_file(first, &probe)?.1, &mut self.guesses)
            }
            (_, Storage::Unsigned(_)) if !is_measured => Coding::Levels,
            _ => Coding::Heights,
        };
        if declared.bands > 1 && declared.is_survey && declared.storage != Storage::Colour && self.hints.band.is_none()
        {
            self.guesses.add("--band", format!("The first of its {} bands is read.", declared.bands));
        }
        if matches!(self.image.coding(), Coding::TerrainRgb | Coding::Terrarium) && declared.georeference.grid.is_none()
        {
            let named = self.files.iter().map(|(stored, declared)| web_tiles::georeference(stored, declared.size));
            if let Some(places) = named.collect::<Option<Vec<_>>>() {
                self.files.iter_mut().zip(places).for_each(|((_, declared), place)| declared.georeference = place);
                self.guesses
                    .add("--width", "Its name is read as the zoom, column and row of a web map, which give its size.");
            }
        }
        Ok(())
    }

    /// The metres in a unit of height. Where a map is in feet, its heights usually are too.
    fn unit(&self, declared: &Declared) -> f64 {
        let crs = declared.georeference.crs.as_ref().filter(|crs| crs.projection != Projection::Geographic);
        let of_map = crs.map(|crs| crs.unit).filter(|unit| (unit / FOOT - 1.0).abs() < 0.01);
        self.hints.unit.map(|unit| unit.metres()).or(declared.height_unit).or(of_map).unwrap_or(1.0)
    }

    /// The range that holds those of all our JSON files.
    fn exported_range(&self) -> Option<(f32, f32)> {
        let ranges = self.sidecars.iter().map(|sidecar| (sidecar.min_height, sidecar.max_height));
        ranges.reduce(|whole, own| (whole.0.min(own.0), whole.1.max(own.1)))
    }

    /// That of one file's numbers or, without an `index`, of the whole's.
    fn meaning(&self, index: Option<usize>) -> Meaning {
        let declared = &self.files[index.unwrap_or(0)].1;
        let own = index.and_then(|index| self.sidecars.get(index)).map(|own| (own.min_height, own.max_height));
        match self.image.coding() {
            Coding::Levels => Meaning::between(own.or(self.exported_range()).unwrap_or((0.0, 1.0)), declared.storage),
            Coding::Heights => {
                Meaning { scale: declared.scale * self.unit(declared), offset: declared.offset * self.unit(declared) }
            }
            _ => Meaning { scale: self.hints.unit.map_or(1.0, |unit| unit.metres()), offset: 0.0 },
        }
    }

    fn place_tiles(&mut self) -> Result<()> {
        if self.files.len() == 1 {
            return Ok(());
        }
        let whole = self.meaning(None);
        let per_metre = if whole.scale == 0.0 { 0.0 } else { whole.scale.recip() };
        let tile = |(index, (stored, _)): (usize, &(Stored, Declared))| {
            let own = self.meaning(Some(index));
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
            Some(_) => self.files[0].1.georeference.grid = grid,
            None => arrangement::arrange(&mut placed, &self.image, self.hints, &mut self.guesses)?,
        }
        self.image = Image { file: String::new(), member: String::new(), tiles: placed, ..self.image.clone() };
        check(&mut self.image).map_err(|fault| Error::Failed(format!("the tiles do not make one land: {fault}")))
    }

    fn finish(mut self) -> Result<HeightmapAnalysis> {
        let mut mosaic = Mosaic::gather(&self.image)?;
        let is_own_export = !self.sidecars.is_empty();
        let holds_heights = |image: &Image| !matches!(image.coding(), Coding::Levels | Coding::Packed);
        if holds_heights(&self.image) && self.hints.no_data.is_none() && !is_own_export {
            self.image.reading.no_data = values::guess_marks(&mosaic, &mut self.guesses);
            if !self.image.reading.no_data.is_empty() {
                drop(mosaic);
                mosaic = Mosaic::gather(&self.image)?;
            }
        }
        let is_open = self.hints.values.is_none() && self.hints.unit.is_none() && !is_own_export;
        let could_be_levels = is_open && self.image.coding() == Coding::Heights;
        if could_be_levels && values::are_levels(&mosaic.declared, values::span(&mosaic.numbers, |_| true)) {
            self.image.reading.values = Coding::Levels;
            let ends = white_of(mosaic.declared.storage);
            let text = format!("Its numbers do not look like metres, so 0 and {ends} stand for the ends of the range.");
            self.guesses.add("--values heights, --unit", text);
        }
        let meaning = self.meaning(None);
        let metres = holds_heights(&self.image).then_some(|number| meaning.of(number));
        self.image.reading.voids = match self.hints.voids {
            Some(voids) => voids,
            None => values::guess_voids(&mosaic, metres, &mut self.guesses),
        };
        let grid = CacheKey::of(&self.image).get(|| ElevationFile::new(mosaic, &self.image))?;
        let heights = match self.exported_range() {
            _ if metres.is_some() => Some((meaning.of(grid.range.0), meaning.of(grid.range.1))),
            exported => exported.map(|(low, high)| (low.into(), high.into())),
        };
        let (first, mut declared) = self.files[0].clone();
        if self.hints.unit.is_some() || self.image.coding() != Coding::Heights || is_own_export {
            declared.height_unit = Some(self.unit(&declared));
        } else if declared.height_unit.is_none() && self.unit(&declared) != 1.0 {
            declared.height_unit = Some(self.unit(&declared));
            self.guesses.add("--unit", "Its map is in feet, so its heights are taken to be feet too.");
        }
        let is_stated = self.hints.values.is_some();
        Ok(HeightmapAnalysis {
            image: self.image,
            grid,
            first,
            declared,
            heights,
            is_own_export,
            is_stated,
            is_arranged: self.is_arranged,
            guesses: self.guesses,
        })
    }
}
