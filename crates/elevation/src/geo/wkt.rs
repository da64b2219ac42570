//! Parses coordinate systems from text: well-known text (WKT) versions 1 and 2, and the older `.prj` files of ArcInfo.

use super::{
    crs::{Crs, Projection, metres_per_unit},
    keywords::Keywords,
};
use glam::DVec2;

/// The greatest depth of nesting that is parsed, which keeps the recursion from overflowing the stack.
const MAX_DEPTH: usize = 16;

const PROJECTED_KEYWORDS: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS"];
const GEOGRAPHIC_KEYWORDS: &[&str] = &["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS"];
const VERTICAL_KEYWORDS: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];

/// One node of WKT, such as `KEYWORD["name", number, CHILD[…]]`. Only its first name and its first number are kept.
#[derive(Default)]
struct WktNode {
    keyword: String,
    name: String,
    number: Option<f64>,
    children: Vec<WktNode>,
}

impl WktNode {
    /// Parses a node's contents, from just after its opening bracket to its closing one.
    fn read(characters: &mut std::str::Chars, keyword: &str, depth: usize) -> Self {
        let mut node = Self { keyword: keyword.to_uppercase(), ..Self::default() };
        let mut word = String::new();
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    let text: String = characters.take_while(|&character| character != '"').collect();
                    node.name = if node.name.is_empty() { text } else { node.name };
                }
                '[' | '(' if depth < MAX_DEPTH => {
                    node.children.push(Self::read(characters, std::mem::take(&mut word).trim(), depth + 1));
                }
                ',' => node.number = node.number.or(std::mem::take(&mut word).trim().parse().ok()),
                ']' | ')' => break,
                _ => word.push(character),
            }
            if character == ',' {
                word.clear();
            }
        }
        node.number = node.number.or(word.trim().parse().ok());
        node
    }

    /// The first descendant, at any depth, for which `is_wanted` holds.
    fn search(&self, is_wanted: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        self.children.iter().find_map(|child| if is_wanted(child) { Some(child) } else { child.search(is_wanted) })
    }

    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.search(&|node| keywords.contains(&node.keyword.as_str()))
    }

    /// The size of this node's unit, or else of its first axis's unit, in metres or radians.
    fn unit(&self) -> Option<f64> {
        let own = self.children.iter().find(|child| child.keyword.ends_with("UNIT")).and_then(|unit| unit.number);
        own.or_else(|| self.children.iter().find(|child| child.keyword == "AXIS")?.unit())
    }

    /// The first `PARAMETER` node whose name contains one of `words`.
    fn parameter(&self, words: &[&str]) -> Option<&Self> {
        let is_named = |name: &str| words.iter().any(|word| normalise_name(name).contains(word));
        self.search(&|node| node.keyword == "PARAMETER" && is_named(&node.name))
    }
}

fn normalise_name(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

/// Parses a coordinate system in any of the three formats, or returns `None` if the text is in none of them.
pub fn parse(text: &str) -> Option<Crs> {
    let root = WktNode::read(&mut text.chars(), "", 0);
    let mut crs = match (root.find(PROJECTED_KEYWORDS), root.find(GEOGRAPHIC_KEYWORDS)) {
        (Some(system), _) => parse_projected(system),
        (_, Some(system)) => Crs { unit: system.unit().map_or(1.0, degrees_per_unit), ..Crs::DEGREES },
        _ => return parse_arc_info(&Keywords::from_lines(text)),
    };
    crs.radius = root.find(&["SPHEROID", "ELLIPSOID"]).and_then(|ellipsoid| ellipsoid.number).unwrap_or(crs.radius);
    crs.height_unit = root.find(VERTICAL_KEYWORDS).and_then(WktNode::unit);
    Some(crs)
}

/// Converts an angular unit from radians to degrees. Each file rounds the size of a degree differently, so a result
/// near 1 is made exactly 1.
fn degrees_per_unit(radians: f64) -> f64 {
    if (radians.to_degrees() - 1.0).abs() < 1e-6 { 1.0 } else { radians.to_degrees() }
}

fn parse_projected(system: &WktNode) -> Crs {
    let method = system.find(&["PROJECTION", "METHOD"]).map(|method| normalise_name(&method.name)).unwrap_or_default();
    let method_mentions = |words: &[&str]| words.iter().any(|word| method.contains(word));
    let projection = match () {
        _ if method_mentions(&["transverse", "oblique"]) => Projection::TrueScale,
        _ if method_mentions(&["mercator"]) => Projection::Mercator,
        _ if method_mentions(&["equirectangular", "equidistant cylindrical", "plate carree"]) => {
            Projection::Equirectangular
        }
        _ if method_mentions(&["cylindrical equal area"]) => Projection::CylindricalEqualArea,
        _ if method_mentions(&["polar stereographic", "north pole", "south pole"]) => Projection::PolarStereographic,
        _ if method_mentions(&["sinusoidal", "mollweide", "robinson", "equal earth", "eckert"]) => {
            Projection::Pseudocylindrical
        }
        _ => Projection::TrueScale,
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
        standard_parallel: number(&["standard parallel"]).or(polar_origin).filter(|latitude| latitude.abs() != 90.0),
        scale_factor: number(&["scale factor"]).unwrap_or(1.0),
        false_origin: DVec2::new(metres(&["false easting"]), metres(&["false northing"])),
        origin_latitude: number(&[
            "latitude of origin",
            "latitude of natural origin",
            "latitude of false origin",
            "latitude of center",
        ]),
        ..Crs::with_projection(projection)
    }
}

fn parse_arc_info(keywords: &Keywords) -> Option<Crs> {
    let projection = keywords.text(&["projection"])?;
    let unit = keywords.text(&["units"]).unwrap_or_default().to_lowercase();
    let crs = match projection.eq_ignore_ascii_case("geographic") {
        // "ds" stands for decimal seconds of arc.
        true if unit == "ds" => Crs { unit: 1.0 / 3600.0, ..Crs::DEGREES },
        true => Crs::DEGREES,
        false => {
            let name = format!("{projection} {}", keywords.text(&["zone", "fipszone"]).unwrap_or_default());
            Crs { name, unit: metres_per_unit(&unit).unwrap_or(1.0), ..Crs::METRES }
        }
    };
    Some(Crs { height_unit: keywords.text(&["zunits"]).and_then(metres_per_unit), ..crs })
}
