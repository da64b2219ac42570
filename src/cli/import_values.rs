//! Parsers for the flags of `timberline import` that take one of a list of names, with the help for each name.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use timberline_elevation::raw_format::RawFormat;
use timberline_terrain::heightmap::settings::{Coding, Surroundings, Voids};
use timberline_world::{climates::ClimateKind, import::heightmap::hints::HeightUnit};

/// Returns a parser that accepts the name of one of `choices`, and gives the value that is paired with it.
fn one_of<T: Copy + Send + Sync + 'static>(choices: Vec<(PossibleValue, T)>) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|(name, _)| name.clone()));
    names.try_map(move |typed| {
        let found = choices.iter().find(|(name, _)| name.matches(&typed, false));
        found.map(|&(_, value)| value).ok_or("it is none of the possible values")
    })
}

fn described(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub fn raw_format() -> impl TypedValueParser<Value = RawFormat> {
    one_of(vec![
        (described("usual", "8 bits in .r8, floats in .r32, and otherwise 16 bits, low byte first"), RawFormat::Usual),
        (described("u8", "8 bits"), RawFormat::U8),
        (described("u16", "16 bits, low byte first (little-endian, \"Windows\")"), RawFormat::U16),
        (described("u16-big", "16 bits, high byte first (big-endian, \"Mac\")"), RawFormat::U16Big),
        (described("i16", "16 bits with a sign, low byte first"), RawFormat::I16),
        (described("i16-big", "16 bits with a sign, high byte first"), RawFormat::I16Big),
        (described("f32", "32-bit floats, low byte first"), RawFormat::F32),
        (described("f32-big", "32-bit floats, high byte first"), RawFormat::F32Big),
    ])
}

pub fn coding() -> impl TypedValueParser<Value = Coding> {
    one_of(vec![
        (described("levels", "Black and white, or 0 and 1, stand for the two ends of the range"), Coding::Levels),
        (described("heights", "The numbers are heights"), Coding::Heights),
        (described("terrain-rgb", "Colours are heights in Mapbox's coding"), Coding::TerrainRgb),
        (described("terrarium", "Colours are heights in Mapzen's coding"), Coding::Terrarium),
        (described("packed", "Red, green and blue are the three bytes of one number"), Coding::Packed),
    ])
}

pub fn voids() -> impl TypedValueParser<Value = Voids> {
    one_of(vec![
        (described("fill", "Fill all voids from the ground around them"), Voids::Fill),
        (described("shore", "Voids beyond a low shore become sea, and the others are filled"), Voids::Shore),
        (described("sea", "Voids that reach the edge become sea, and the others are filled"), Voids::Sea),
    ])
}

pub fn surroundings() -> impl TypedValueParser<Value = Surroundings> {
    one_of(vec![
        (described("layers", "The heightmap fades into earlier layers, or a plain at 0"), Surroundings::Layers),
        (described("similar", "The heightmap continues, mirrored, warped and lower"), Surroundings::Similar),
        (described("level", "A plain or a sea bed, as low as the heightmap's edge"), Surroundings::Level),
    ])
}

pub fn climate() -> impl TypedValueParser<Value = ClimateKind> {
    one_of(vec![
        (described("tundra", "Brown moor, with a few shrubs"), ClimateKind::Tundra),
        (described("boreal", "Wide forests of conifers and birch"), ClimateKind::Boreal),
        (described("temperate", "Green meadows and mixed woods"), ClimateKind::Temperate),
        (described("scrub", "Dry grass, warm rock and junipers"), ClimateKind::Scrub),
        (described("desert", "Bare sand, with a few cacti and thorn trees"), ClimateKind::Desert),
        (described("tropical", "Rainforest, palms and bamboo"), ClimateKind::Tropical),
    ])
}

pub fn height_unit() -> impl TypedValueParser<Value = HeightUnit> {
    one_of(vec![
        (PossibleValue::new("metres").alias("m").alias("meters"), HeightUnit::Metres),
        (PossibleValue::new("feet").alias("ft"), HeightUnit::Feet),
        (PossibleValue::new("survey-feet").alias("us-ft"), HeightUnit::SurveyFeet),
        (PossibleValue::new("kilometres").alias("km"), HeightUnit::Kilometres),
        (PossibleValue::new("decimetres").alias("dm"), HeightUnit::Decimetres),
        (PossibleValue::new("centimetres").alias("cm"), HeightUnit::Centimetres),
        (PossibleValue::new("millimetres").alias("mm"), HeightUnit::Millimetres),
    ])
}
