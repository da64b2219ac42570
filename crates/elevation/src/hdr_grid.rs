//! Reads binary grids that are described by a `.hdr` file in Esri's or ENVI's format: `.bil`, `.bip`, `.bsq` and
//! `.flt`.

use crate::{
    file::{DecodeResult, OpenedRaster, RasterMetadata, ReadOptions, check_bands},
    geo::{
        crs::{self, Crs},
        keywords::Keywords,
        wkt,
    },
    headerless::RowLayout,
    location::FileLocation,
    sample_type::{NumberKind, SampleType},
};
use glam::{DAffine2, DMat2, DVec2};
use timberline_core::portable::plane_rotation;

pub fn open(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let text = location
        .read_sidecar("hdr")
        .ok_or_else(|| format!("it needs the {}.hdr that came with it, in the same folder", location.stem()))?;
    let (stream, length) = location.stream()?;
    let is_envi = text.trim_start().starts_with("ENVI");
    let header = if is_envi { Keywords::from_envi(&text) } else { Keywords::from_lines(&text) };
    let size = [header.count(&["ncols", "samples"])?, header.count(&["nrows", "lines"])?];
    let bands = header.count(&["nbands", "bands"]).unwrap_or(1);
    check_bands(bands)?;
    let sample_type = if is_envi {
        envi_sample_type(&header)?
    } else {
        let implied_bits = 8.0 * length as f64 / (size[0] as f64 * size[1] as f64 * bands as f64);
        esri_sample_type(&header, location.extension() == "flt", implied_bits as usize)
    };
    let sample_type = sample_type.check_supported()?;
    let mut declared = RasterMetadata::new(size, sample_type.storage())?;
    declared.bands = bands;
    declared.is_elevation_model = true;
    declared.no_data = header.number(&["nodata", "nodata_value", "data ignore value"]).map(|number| number as f32);
    let band = opening.band_index(bands)?;
    if is_envi {
        apply_envi_header(&header, band, &mut declared);
    } else {
        declared.georeference.transform = header.esri_transform(size[1]);
    }

    let byte_count = |names: &[&str]| header.count(names).ok().map(|count| count as u64).filter(|&count| count > 0);
    let header_bytes = byte_count(&["skipbytes", "header offset"]).unwrap_or(0);
    let band_row_bytes = byte_count(&["bandrowbytes"]).unwrap_or(sample_type.row_bytes(size[0]) as u64);
    let total_row_bytes = byte_count(&["totalrowbytes"]);
    let mut layout =
        RowLayout { sample_type, size, start: header_bytes, row_stride: band_row_bytes, first: 0, stride: 1 };
    // The bands are interleaved by pixel (BIP), stored one after another (BSQ), or interleaved by line (BIL).
    match header.text(&["layout", "interleave"]).map_or_else(|| location.extension(), str::to_lowercase).as_str() {
        "bip" => {
            layout.row_stride = total_row_bytes.unwrap_or(sample_type.row_bytes(size[0] * bands) as u64);
            layout.first = band;
            layout.stride = bands;
        }
        "bsq" => {
            layout.start += band as u64 * (band_row_bytes * size[1] as u64 + byte_count(&["bandgapbytes"]).unwrap_or(0))
        }
        _ => {
            layout.start += band as u64 * band_row_bytes;
            layout.row_stride = total_row_bytes.unwrap_or(band_row_bytes * bands as u64);
        }
    }
    layout.check(length)?;
    Ok(OpenedRaster::new(declared, move || layout.read(stream)))
}

/// The sample type of an Esri grid. `implied_bits` is the size of a sample that the file's length implies, which is
/// used if the header gives none.
fn esri_sample_type(header: &Keywords, is_flt: bool, implied_bits: usize) -> SampleType {
    let bits = header.count(&["nbits"]).unwrap_or(if is_flt { 32 } else { implied_bits });
    let kind = match header.text(&["pixeltype"]).map(str::to_lowercase).as_deref() {
        Some("signedint") => NumberKind::Signed,
        Some("unsignedint") => NumberKind::Unsigned,
        Some("float") => NumberKind::Float,
        _ if is_flt => NumberKind::Float,
        // Older elevation grids, such as GTOPO30, are signed and do not say so.
        _ if bits >= 16 => NumberKind::Signed,
        _ => NumberKind::Unsigned,
    };
    // Big-endian order is written as `M` (Motorola) or `MSBFIRST`.
    let big_endian = header.text(&["byteorder"]).is_some_and(|order| order.starts_with(['m', 'M']));
    SampleType::new(kind, bits, big_endian)
}

fn envi_sample_type(header: &Keywords) -> DecodeResult<SampleType> {
    let (kind, bits) = match header.count(&["data type"])? {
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
    Ok(SampleType::new(kind, bits, header.number(&["byte order"]) == Some(1.0)))
}

/// Copies the scale, offset and georeference of an ENVI header into `declared`. `band` counts from 0.
fn apply_envi_header(header: &Keywords, band: usize, declared: &mut RasterMetadata) {
    let band_value = |name| header.text(&[name])?.split(',').nth(band)?.trim().parse().ok();
    declared.scale = band_value("data gain values").unwrap_or(1.0);
    declared.offset = band_value("data offset values").unwrap_or(0.0);
    declared.georeference.crs = header.text(&["coordinate system string"]).and_then(wkt::parse);
    // "map info" lists the projection's name, a reference pixel (counted from 1), that pixel's easting and northing,
    // and the size of a pixel.
    let map_info: Vec<_> = header.text(&["map info"]).unwrap_or_default().split(',').map(str::trim).collect();
    let numbers: Vec<f64> = map_info.iter().skip(1).map_while(|part| part.parse().ok()).collect();
    let [column, row, east, north, pixel_width, pixel_height, ..] = numbers[..] else { return };
    let named_value =
        |name: &str| map_info.iter().find_map(|part| part.strip_prefix(name)?.trim_start().strip_prefix('='));
    let rotation = named_value("rotation").and_then(|degrees| degrees.trim().parse().ok()).map_or(0.0, f64::to_radians);
    let steps = plane_rotation(rotation) * DMat2::from_diagonal(DVec2::new(pixel_width, -pixel_height));
    let first_centre = DVec2::new(east, north) + steps * (1.5 - DVec2::new(column, row));
    declared.georeference.transform = Some(DAffine2::from_mat2_translation(steps, first_centre));
    if declared.georeference.crs.is_none() && !map_info[0].eq_ignore_ascii_case("arbitrary") {
        let projected = Crs { unit: named_value("units").and_then(crs::metres_per_unit).unwrap_or(1.0), ..Crs::METRES };
        declared.georeference.crs = Some(if map_info[0].starts_with("Geographic") { Crs::DEGREES } else { projected });
    }
}
