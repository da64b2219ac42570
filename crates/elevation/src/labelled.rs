//! Binary grids with a `.hdr` beside them, in Esri's or ENVI's words: `.bil`, `.bip`, `.bsq` and `.flt`.

use crate::{
    file::{Declared, Decoded, Opening, Unread, check_bands},
    geo::{
        crs::{self, Crs},
        keywords::Keywords,
        wkt,
    },
    headerless::RowLayout,
    sample_type::{NumberKind, SampleType},
    stored::Stored,
};
use glam::{DAffine2, DMat2, DVec2};
use timberline_core::portable::plane_rotation;

pub fn open(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let text = stored
        .companion("hdr")
        .ok_or_else(|| format!("it needs the {}.hdr that came with it, in the same folder", stored.stem()))?;
    let (stream, length) = stored.stream()?;
    let is_envi = text.trim_start().starts_with("ENVI");
    let words = if is_envi { Keywords::of_envi(&text) } else { Keywords::of_lines(&text) };
    let size = [words.count(&["ncols", "samples"])?, words.count(&["nrows", "lines"])?];
    let bands = words.count(&["nbands", "bands"]).unwrap_or(1);
    check_bands(bands)?;
    let sample_type = if is_envi {
        envi_type(&words)?
    } else {
        let bits_each = 8.0 * length as f64 / (size[0] as f64 * size[1] as f64 * bands as f64);
        esri_type(&words, stored.extension() == "flt", bits_each as usize)
    };
    let sample_type = sample_type.checked()?;
    let mut declared = Declared::new(size, sample_type.storage())?;
    declared.bands = bands;
    declared.is_survey = true;
    declared.no_data = words.number(&["nodata", "nodata_value", "data ignore value"]).map(|number| number as f32);
    let band = opening.band_of(bands)?;
    if is_envi {
        describe_envi(&words, band, &mut declared);
    } else {
        declared.georeference.grid = words.esri_grid(size[1]);
    }

    let bytes = |names: &[&str]| words.count(names).ok().map(|count| count as u64).filter(|&count| count > 0);
    let skipped = bytes(&["skipbytes", "header offset"]).unwrap_or(0);
    let band_row = bytes(&["bandrowbytes"]).unwrap_or(sample_type.row_bytes(size[0]) as u64);
    let whole_row = bytes(&["totalrowbytes"]);
    let mut layout = RowLayout { sample_type, size, start: skipped, row_step: band_row, first: 0, stride: 1 };
    match words.text(&["layout", "interleave"]).map_or_else(|| stored.extension(), str::to_lowercase).as_str() {
        "bip" => {
            layout.row_step = whole_row.unwrap_or(sample_type.row_bytes(size[0] * bands) as u64);
            layout.first = band;
            layout.stride = bands;
        }
        "bsq" => layout.start += band as u64 * (band_row * size[1] as u64 + bytes(&["bandgapbytes"]).unwrap_or(0)),
        _ => {
            layout.start += band as u64 * band_row;
            layout.row_step = whole_row.unwrap_or(band_row * bands as u64);
        }
    }
    layout.check(length)?;
    Ok(Unread::new(declared, move || layout.read(stream)))
}

/// `bits_each` is what the file's length leaves for a sample.
fn esri_type(words: &Keywords, is_flt: bool, bits_each: usize) -> SampleType {
    let bits = words.count(&["nbits"]).unwrap_or(if is_flt { 32 } else { bits_each });
    let kind = match words.text(&["pixeltype"]).map(str::to_lowercase).as_deref() {
        Some("signedint") => NumberKind::Signed,
        Some("unsignedint") => NumberKind::Unsigned,
        Some("float") => NumberKind::Float,
        _ if is_flt => NumberKind::Float,
        // Older grids of heights, such as GTOPO30, have a sign and do not say so.
        _ if bits >= 16 => NumberKind::Signed,
        _ => NumberKind::Unsigned,
    };
    // Motorola's order, or "most significant byte first".
    let big_endian = words.text(&["byteorder"]).is_some_and(|order| order.starts_with(['m', 'M']));
    SampleType::of(kind, bits, big_endian)
}

fn envi_type(words: &Keywords) -> Decoded<SampleType> {
    let (kind, bits) = match words.count(&["data type"])? {
        1 => (NumberKind::Unsigned, 8),
        2 => (NumberKind::Signed, 16),
        3 => (NumberKind::Signed, 32),
        4 => (NumberKind::Float, 32),
        5 => (NumberKind::Float, 64),
        12 => (NumberKind::Unsigned, 16),
        13 => (NumberKind::Unsigned, 32),
        14 => (NumberKind::Signed, 64),
        15 => (NumberKind::Unsigned, 64),
        other => return Err(format!("its data type {other} holds no heights").into()),
    };
    Ok(SampleType::of(kind, bits, words.number(&["byte order"]) == Some(1.0)))
}

fn describe_envi(words: &Keywords, band: usize, declared: &mut Declared) {
    let of_band = |name| words.text(&[name])?.split(',').nth(band)?.trim().parse().ok();
    declared.scale = of_band("data gain values").unwrap_or(1.0);
    declared.offset = of_band("data offset values").unwrap_or(0.0);
    declared.georeference.crs = words.text(&["coordinate system string"]).and_then(wkt::parse);
    // The projection's name, a pixel counted from 1, its easting and northing, and the size of a pixel.
    let map: Vec<_> = words.text(&["map info"]).unwrap_or_default().split(',').map(str::trim).collect();
    let numbers: Vec<f64> = map.iter().skip(1).map_while(|part| part.parse().ok()).collect();
    let [column, row, east, north, across, down, ..] = numbers[..] else { return };
    let named = |name: &str| map.iter().find_map(|part| part.strip_prefix(name)?.trim_start().strip_prefix('='));
    let turn = named("rotation").and_then(|degrees| degrees.trim().parse().ok()).map_or(0.0, f64::to_radians);
    let steps = plane_rotation(turn) * DMat2::from_diagonal(DVec2::new(across, -down));
    let first = DVec2::new(east, north) + steps * (1.5 - DVec2::new(column, row));
    declared.georeference.grid = Some(DAffine2::from_mat2_translation(steps, first));
    if declared.georeference.crs.is_none() && !map[0].eq_ignore_ascii_case("arbitrary") {
        let flat = Crs { unit: named("units").and_then(crs::unit_named).unwrap_or(1.0), ..Crs::METRES };
        declared.georeference.crs = Some(if map[0].starts_with("Geographic") { Crs::DEGREES } else { flat });
    }
}
