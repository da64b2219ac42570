//! The artist's settings for a Heightmap layer, and what an import found out about its files.

use crate::area::Area;
use glam::{DMat2, DVec2};
use timberline_core::{
    portable::plane_rotation,
    settings::{Limits, NAME, POSITION, at_most, choice, degrees, metres, range, settings},
};
use timberline_elevation::{
    file::{MAX_BANDS, MAX_SIDE, ReadOptions},
    location::FileLocation,
    raw_format::RawFormat,
};

pub const MAX_TILES: usize = 1024;
pub const WIDTH: Limits = metres(1.0, 2_000_000.0).log();
pub const HEIGHT: Limits = metres(-30_000.0, 30_000.0).log();
pub const ASPECT: Limits = range(0.01, 100.0).unit("×").log();

pub const PATH: Limits = at_most(4096);
const FACTOR: Limits = range(-1e9, 1e9);

choice! {
    enum Coding {
        /// As in format version 1: pictures hold grey levels, and other files hold heights.
        Usual,
        /// Black and white, or 0 and 1, stand for the two ends of the range
        Levels,
        /// The numbers are heights
        Heights,
        /// Colours are heights in Mapbox's coding
        TerrainRgb,
        /// Colours are heights in Mapzen's coding
        Terrarium,
        /// Red, green and blue are the three bytes of one number
        Packed,
        /// One of black and white is sea and the other is land, which rises from the middle of the range
        Coastline,
    }
}

choice! {
    enum Voids {
        /// Voids are filled from the ground around them
        Fill,
        /// Voids beyond a low shore are sea, and the others are filled
        Shore,
        /// Voids that reach the edge are sea, and the others are filled
        Sea,
    }
}

choice! {
    enum Surroundings {
        /// The picture fades into the layers before it, or into a plain at 0
        Layers,
        /// The picture's own ground continues, mirrored, warped and lower
        Similar,
        /// A plain, or a sea bed, as low as the picture's edge
        Level,
    }
}

settings! {
    struct Image {
        /// The picture, relative to the world file. It is empty if there are tiles.
        file: String = String::new() => PATH;
        /// Where the picture's centre lies, west to east.
        x: f64 = 0.0 => POSITION;
        /// Where the picture's centre lies, north to south.
        z: f64 = 0.0 => POSITION;
        /// The distance from the picture's first column to its last.
        width: f64 = 2048.0 => WIDTH;
        /// The height of black. In a file that holds heights, that of its lowest sample.
        low: f32 = 0.0 => HEIGHT;
        /// The height of white. In a file that holds heights, that of its highest sample.
        high: f32 = 500.0 => HEIGHT;
        /// How far outside its edge the picture fades into its surroundings.
        soft_edge: f32 = 200.0 => metres(0.0, 20_000.0).log();
        /// Keeps the sea open beyond each stretch of its edge that is sea. Otherwise a nearby coast is mirrored there.
        open_sea: bool = false;
        /// Reads a colour picture as Terrain-RGB, whatever `reading.values` says.
        terrain_rgb: bool = false;
        /// The first row is the southernmost, as in Unity's files.
        south_first: bool = false;
        /// Samples per row of a RAW file; 0 if it is square.
        columns: u32 = 0 => range(0.0, MAX_SIDE as f64);
        /// The picture's name within the file, if that is a zip.
        member: String = String::new() => PATH;
        /// The distance between rows, as a multiple of that between columns.
        aspect: f64 = 1.0 => ASPECT;
        /// Turns the picture clockwise, seen from above.
        rotation: f64 = 0.0 => degrees(-180.0, 180.0);
        /// What lies outside the picture: the layers before it, similar ground, or a level plain.
        surroundings: Surroundings = Surroundings::Layers;
        /// Adds gullies and bumps that are finer than the file's samples. Flat ground stays flat.
        detail: f32 = 0.0 => range(0.0, 2.0);
        /// How the file's numbers are read.
        reading: Reading = Reading::default();
        /// The files of a picture that is made of several.
        tiles: Vec<ImageTile> = Vec::new() => at_most(MAX_TILES);
    }
}

settings! {
    struct Reading {
        /// What the numbers are: grey levels, heights, heights coded as colours, or the land and sea of a coastline.
        /// Usual reads a picture as grey levels.
        values: Coding = Coding::Usual;
        /// The sample type of a RAW file: unsigned, signed or float, and how many bits. Big means big-endian.
        format: RawFormat = RawFormat::Usual;
        /// The band that holds the heights, counted from 1. 0 takes a picture's colour, or else the first band.
        band: u32 = 0 => range(0.0, MAX_BANDS as f64);
        /// Numbers that mark voids, besides the one that the file declares: "-9999, >30000". Or "none".
        no_data: String = String::new() => NAME;
        /// What becomes of voids. Fill fills them from the ground around. Shore makes sea of those beyond low ground,
        /// and Sea of all that reach the edge.
        voids: Voids = Voids::Fill;
    }
}

settings! {
    struct ImageTile {
        /// The file, relative to the world file.
        file: String = String::new() => PATH;
        /// The tile's name within that file, if that is a zip.
        member: String = String::new() => PATH;
        /// The column and row of the whole picture at which the tile's first sample lies.
        first: [f64; 2] = [0.0; 2];
        /// The distance between the tile's samples, in columns and rows of the whole picture.
        step: [f64; 2] = [1.0; 2];
        /// Multiplies the tile's numbers, to bring them into the same units as the other tiles'.
        scale: f64 = 1.0 => FACTOR;
        /// Is added to the tile's numbers after they are scaled.
        offset: f64 = 0.0 => FACTOR;
    }
}

impl ImageTile {
    pub fn stored(&self) -> FileLocation {
        FileLocation::new(&self.file, &self.member)
    }
}

impl Image {
    /// The heightmap's tiles, or its single file as one tile.
    pub fn tiles_or_file(&self) -> Vec<ImageTile> {
        match (self.tiles.is_empty(), self.file.is_empty()) {
            (false, _) => self.tiles.clone(),
            (true, false) => {
                vec![ImageTile { file: self.file.clone(), member: self.member.clone(), ..ImageTile::default() }]
            }
            (true, true) => Vec::new(),
        }
    }

    /// Every file path in these settings.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let tiles = self.tiles.iter_mut().map(|tile| &mut tile.file);
        [&mut self.file].into_iter().chain(tiles).filter(|file| !file.is_empty())
    }

    pub fn coding(&self) -> Coding {
        if self.terrain_rgb { Coding::TerrainRgb } else { self.reading.values }
    }

    /// The options with which the heightmap's files are opened.
    pub fn opening(&self) -> ReadOptions {
        ReadOptions {
            columns: self.columns as usize,
            raw_format: self.reading.format,
            band: self.reading.band as usize,
            // Paint programs leave valid grey levels under transparent pixels.
            transparent_voids: !matches!(self.coding(), Coding::Usual | Coding::Levels),
        }
    }

    /// The distance between columns and between rows, in metres, if the heightmap has `size` of them.
    pub fn spacing(&self, size: [usize; 2]) -> DVec2 {
        let across = self.width / (size[0] - 1) as f64;
        DVec2::new(across, across * self.aspect)
    }

    /// The distances from the first column to the last and from the first row to the last, in metres.
    pub fn extent(&self, size: [usize; 2]) -> DVec2 {
        DVec2::new(self.width, self.spacing(size).y * (size[1] - 1) as f64)
    }

    /// The world directions of the next column and of the next row, as the columns of a matrix.
    pub fn axes(&self) -> DMat2 {
        let southward = if self.south_first { -1.0 } else { 1.0 };
        plane_rotation(self.rotation.to_radians()) * DMat2::from_diagonal(DVec2::new(1.0, southward))
    }

    pub fn centre(&self) -> DVec2 {
        DVec2::new(self.x, self.z)
    }

    /// The world's bounding rectangle of the heightmap, if it has `size` columns and rows.
    pub fn footprint(&self, size: [usize; 2]) -> Area {
        let reach = self.axes().abs() * self.extent(size) / 2.0;
        Area { min: self.centre() - reach, max: self.centre() + reach }
    }
}
