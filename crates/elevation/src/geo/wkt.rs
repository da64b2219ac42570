//! Coordinate systems as text: both versions of well-known text, and the older `.prj` files of ArcInfo.

use super::{
    crs::{Crs, Projection, unit_named},
    keywords::Keywords,
};
use glam::DVec2;

const DEEPEST: usize = 16;

const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS"];
const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];

/// `KEYWORD["name", number, PARTS[…]]`.
#[derive(Default)]
struct Clause {
    keyword: String,
    name: String,
    number: Option<f64>,
    parts: Vec<Clause>,
}

impl Clause {
    /// Reads up to the bracket that closes it.
    fn read(letters: &mut std::str::Chars, keyword: &str, depth: usize) -> Self {
        let mut clause = Self { keyword: keyword.to_uppercase(), ..Self::default() };
        let mut word = String::new();
        while let Some(letter) = letters.next() {
            match letter {
                '"' => {
                    let text: String = letters.take_while(|&letter| letter != '"').collect();
                    clause.name = if clause.name.is_empty() { text } else { clause.name };
                }
                '[' | '(' if depth < DEEPEST => {
                    clause.parts.push(Self::read(letters, std::mem::take(&mut word).trim(), depth + 1));
                }
                ',' => clause.number = clause.number.or(std::mem::take(&mut word).trim().parse().ok()),
                ']' | ')' => break,
                _ => word.push(letter),
            }
            if letter == ',' {
                word.clear();
            }
        }
        clause.number = clause.number.or(word.trim().parse().ok());
        clause
    }

    /// The first clause at any depth that `is_wanted`.
    fn search(&self, is_wanted: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        self.parts.iter().find_map(|part| if is_wanted(part) { Some(part) } else { part.search(is_wanted) })
    }

    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.search(&|clause| keywords.contains(&clause.keyword.as_str()))
    }

    /// Its own unit, or that of its first axis, in metres or radians.
    fn unit(&self) -> Option<f64> {
        let own = self.parts.iter().find(|part| part.keyword.ends_with("UNIT")).and_then(|unit| unit.number);
        own.or_else(|| self.parts.iter().find(|part| part.keyword == "AXIS")?.unit())
    }

    /// The parameter whose name has one of `words` in it.
    fn parameter(&self, words: &[&str]) -> Option<&Self> {
        let is_named = |name: &str| words.iter().any(|word| plain(name).contains(word));
        self.search(&|clause| clause.keyword == "PARAMETER" && is_named(&clause.name))
    }
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

pub fn parse(text: &str) -> Option<Crs> {
    let root = Clause::read(&mut text.chars(), "", 0);
    let mut crs = match (root.find(PROJECTED), root.find(GEOGRAPHIC)) {
        (Some(system), _) => projected(system),
        (_, Some(system)) => Crs { unit: system.unit().map_or(1.0, degrees_in), ..Crs::DEGREES },
        _ => return arc_info(&Keywords::of_lines(text)),
    };
    crs.radius = root.find(&["SPHEROID", "ELLIPSOID"]).and_then(|shape| shape.number).unwrap_or(crs.radius);
    crs.height_unit = root.find(VERTICAL).and_then(Clause::unit);
    Some(crs)
}

/// Files round the radians in a degree, each in its own way.
fn degrees_in(radians: f64) -> f64 {
    if (radians.to_degrees() - 1.0).abs() < 1e-6 { 1.0 } else { radians.to_degrees() }
}

fn projected(system: &Clause) -> Crs {
    let method = system.find(&["PROJECTION", "METHOD"]).map(|method| plain(&method.name)).unwrap_or_default();
    let is_any = |words: &[&str]| words.iter().any(|word| method.contains(word));
    let projection = match () {
        _ if is_any(&["transverse", "oblique"]) => Projection::True,
        _ if is_any(&["mercator"]) => Projection::Mercator,
        _ if is_any(&["equirectangular", "equidistant cylindrical", "plate carree"]) => Projection::Equirectangular,
        _ if is_any(&["cylindrical equal area"]) => Projection::CylindricalEqualArea,
        _ if is_any(&["polar stereographic", "north pole", "south pole"]) => Projection::PolarStereographic,
        _ if is_any(&["sinusoidal", "mollweide", "robinson", "equal earth", "eckert"]) => Projection::Slanted,
        _ => Projection::True,
    };
    let unit = system.unit().unwrap_or(1.0);
    let number = |words: &[&str]| system.parameter(words)?.number;
    let metres = |words: &[&str]| {
        let length = system.parameter(words);
        length.and_then(|length| Some(length.number? * length.unit().unwrap_or(unit))).unwrap_or(0.0)
    };
    let polar_origin = number(&["latitude of origin"]).filter(|_| projection == Projection::PolarStereographic);
    Crs {
        name: system.name.clone(),
        unit,
        true_latitude: number(&["standard parallel"]).or(polar_origin).filter(|latitude| latitude.abs() != 90.0),
        scale_factor: number(&["scale factor"]).unwrap_or(1.0),
        false_origin: DVec2::new(metres(&["false easting"]), metres(&["false northing"])),
        ..Crs::of(projection)
    }
}

fn arc_info(words: &Keywords) -> Option<Crs> {
    let projection = words.text(&["projection"])?;
    let unit = words.text(&["units"]).unwrap_or_default().to_lowercase();
    let crs = match projection.eq_ignore_ascii_case("geographic") {
        true if unit == "ds" => Crs { unit: 1.0 / 3600.0, ..Crs::DEGREES },
        true => Crs::DEGREES,
        false => {
            let name = format!("{projection} {}", words.text(&["zone", "fipszone"]).unwrap_or_default());
            Crs { name, unit: unit_named(&unit).unwrap_or(1.0), ..Crs::METRES }
        }
    };
    Some(Crs { height_unit: words.text(&["zunits"]).and_then(unit_named), ..crs })
}
