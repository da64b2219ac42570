//! A region's ground as OBJ text.

use crate::{ground::Patch, lattice::Lattice, text::TextBuffer};
use glam::{DVec2, Vec3};

/// The vertex and face lines of one welded patch. With `flat`, each face has a normal of its own.
pub fn ground_text(patch: &Patch, lattice: &Lattice, origin: DVec2, flat: bool) -> TextBuffer {
    let field = &patch.field;
    let mut text = TextBuffer::with_capacity(patch.vertices.len() * 96 + patch.triangles.len() * 68);
    let mut words = |values: &mut dyn Iterator<Item = f64>, places| {
        values.map(|value| text.cache(|text| text.put(" ").trimmed(value, places))).collect::<Vec<_>>()
    };
    let xs = words(&mut field.xs.iter().map(|x| x - origin.x), 5);
    let zs = words(&mut field.zs.iter().map(|z| z - origin.y), 5);
    let us = words(
        &mut (patch.rect.columns.start..=patch.rect.columns.end).map(|column| column as f64 / lattice.quads[0] as f64),
        6,
    );
    let vs = words(
        &mut (patch.rect.rows.start..=patch.rect.rows.end).map(|row| 1.0 - row as f64 / lattice.quads[1] as f64),
        6,
    );
    for &vertex in &patch.vertices {
        let (column, row) = patch.cell(vertex);
        let index = row * xs.len() + column;
        if let Some(cave_vertex) = patch.cave_vertex(vertex) {
            let ground = (patch.point(vertex) - origin).as_vec2();
            let [u, v] = patch.uv(vertex, lattice).map(f64::from);
            text.put("v").triple::<4>(" ", [ground.x, cave_vertex.y, ground.y]).triple::<3>(" ", patch.colours[index]);
            text.put("\nvt ").trimmed(u, 6).put(" ").trimmed(1.0 - v, 6).put("\n");
        } else {
            text.put("v").put_cached(&xs[column]).put(" ").fixed::<4>(field.heights[index].into()).put_cached(&zs[row]);
            text.triple::<3>(" ", patch.colours[index])
                .put("\nvt")
                .put_cached(&us[column])
                .put_cached(&vs[row])
                .put("\n");
        }
        if !flat {
            text.put("vn").triple::<4>(" ", patch.normal(vertex)).put("\n");
        }
    }
    let global_indices: Vec<_> =
        patch.global_indices.iter().map(|number| text.cache(|text| text.integer(number + 1))).collect();
    let positions = if flat { patch.positions(DVec2::new(field.xs[0], field.zs[0])) } else { Vec::new() };
    for (index, triangle) in patch.triangles.iter().enumerate() {
        let face = flat.then(|| {
            let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
            text.put("vn").triple::<4>(" ", (b - a).cross(c - a).normalize_or(Vec3::Y).into()).put("\n");
            text.cache(|text| text.integer(patch.triangles_before + index as u64 + 1))
        });
        text.put("f");
        for number in triangle.map(|vertex| &global_indices[vertex as usize]) {
            text.put(" ")
                .put_cached(number)
                .put("/")
                .put_cached(number)
                .put("/")
                .put_cached(face.as_ref().unwrap_or(number));
        }
        text.put("\n");
    }
    text
}
