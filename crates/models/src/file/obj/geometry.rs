//! Parses the vertices and faces of an OBJ file.

use super::statements::{Statement, statements};
use crate::file::{
    builder::ModelBuilder,
    levels::{ObjectLevel, is_collider},
    load_result::LoadResult,
    warnings::printable,
};
use glam::{Vec2, Vec3};
use std::{ops::Range, rc::Rc};
use timberline_core::colour::from_rgb8;

/// The statements that hold nothing that is drawn.
const HARMLESS_KEYWORDS: [&str; 9] =
    ["mg", "vp", "lod", "bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj", "mtllib"];

/// The indices of one corner of a face, counted from 0.
#[derive(Clone, Copy)]
pub struct CornerIndices {
    pub position: usize,
    pub uv: Option<usize>,
    pub normal: Option<usize>,
}

pub struct Face {
    pub line: usize,
    /// The face's range in [`ObjGeometry::corners`].
    pub corners: Range<usize>,
    /// Faces of one smoothing group share normals, if the file gives none. Group 0 is flat.
    pub smoothing_group: u32,
}

/// What the `o`, `g` and `usemtl` statements so far say about the next face.
#[derive(Clone, Default)]
pub struct FaceState {
    object: Rc<str>,
    group: Rc<str>,
    pub material: Option<Rc<str>>,
    pub level: Option<Rc<ObjectLevel>>,
    is_collider: bool,
}

#[derive(Default)]
pub struct ObjGeometry {
    pub positions: Vec<Vec3>,
    /// The sRGB colours of the first positions. Those without one are white.
    pub colours: Vec<Vec3>,
    /// The texture coordinates, with v running down the image.
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub corners: Vec<CornerIndices>,
    /// The runs of faces that share a state.
    pub runs: Vec<(FaceState, Vec<Face>)>,
    state: FaceState,
    /// Whether `state` differs from that of the last run.
    is_state_new: bool,
    smoothing_group: u32,
}

impl ObjGeometry {
    /// Parses a whole file, and reserves its triangles in `builder`. An error names the line.
    pub fn parse(text: &str, builder: &mut ModelBuilder) -> LoadResult<Self> {
        let mut geometry = Self::default();
        for statement in statements(text) {
            geometry.read(&statement, builder).map_err(|cause| format!("line {}: {cause}", statement.line))?;
        }
        // Some exporters write colours from 0 to 255.
        if geometry.colours.iter().any(|colour| colour.max_element() > 2.0) {
            geometry.colours.iter_mut().filter(|colour| **colour != Vec3::ONE).for_each(|colour| *colour /= 255.0);
        }
        Ok(geometry)
    }

    fn read(&mut self, statement: &Statement, builder: &mut ModelBuilder) -> LoadResult<()> {
        match statement.keyword() {
            "v" => self.read_position(statement)?,
            // Exporters write words such as `-1.#IND00` for a UV or a normal that they could not compute.
            "vt" => {
                let ([u, v], _) = statement.numbers().unwrap_or_default();
                self.uvs.push(Vec2::new(u, 1.0 - v));
            }
            "vn" => self.normals.push(statement.numbers::<3>().unwrap_or_default().0.into()),
            "f" | "fo" => self.read_face(statement, builder)?,
            "o" => self.set_names(statement.rest().into(), "".into(), builder),
            "g" => self.set_names(self.state.object.clone(), statement.rest().into(), builder),
            "usemtl" => {
                self.state.material = Some(statement.rest().into());
                self.is_state_new = true;
            }
            "s" => {
                let word = statement.words().next().unwrap_or_default();
                self.smoothing_group = word.parse().unwrap_or(u32::from(word == "on"));
            }
            "#MRGB" => self.read_polypaint(statement.rest()),
            "l" | "p" => builder.warn("lines and points are left out of these objects", self.state.name()),
            keyword if keyword.starts_with('#') || HARMLESS_KEYWORDS.contains(&keyword) => {}
            keyword => builder.warn("these statements are not read", keyword),
        }
        Ok(())
    }

    fn read_position(&mut self, statement: &Statement) -> LoadResult<()> {
        let (position, count) = statement.numbers::<3>()?;
        if count < 3 {
            return Err(format!("a vertex needs three numbers, and this has {count}"));
        }
        // With four numbers, the last is a weight that only curves use. A colour that is not a number is left white.
        if let Ok(([_, _, _, red, green, blue], 6)) = statement.numbers() {
            self.colours.resize(self.positions.len(), Vec3::ONE);
            self.colours.push(Vec3::new(red, green, blue));
        }
        self.positions.push(position.into());
        Ok(())
    }

    /// Reads ZBrush's vertex colours. Each is eight hexadecimal digits: a mask, red, green and blue.
    fn read_polypaint(&mut self, digits: &str) {
        for entry in digits.as_bytes().chunks_exact(8) {
            let value = str::from_utf8(entry).ok().and_then(|entry| u32::from_str_radix(entry, 16).ok());
            let [_, red, green, blue] = value.unwrap_or(u32::MAX).to_be_bytes();
            self.colours.push(from_rgb8([red, green, blue]));
        }
    }

    fn set_names(&mut self, object: Rc<str>, group: Rc<str>, builder: &mut ModelBuilder) {
        // Long names are cut, since the object's is read again for each of its groups.
        let [object, group]: [Rc<str>; 2] = [object, group].map(|name| printable(&name).into());
        let level = ObjectLevel::from_name(&group).or_else(|| ObjectLevel::from_name(&object)).map(Rc::new);
        let collider = [&object, &group].into_iter().find(|name| is_collider(name));
        collider.inspect(|name| builder.warn("these colliders are left out", name));
        let is_collider = collider.is_some();
        self.state = FaceState { object, group, material: self.state.material.take(), level, is_collider };
        self.is_state_new = true;
    }

    fn read_face(&mut self, statement: &Statement, builder: &mut ModelBuilder) -> LoadResult<()> {
        let count = statement.words().count();
        if count < 3 {
            builder.warn("lines and points are left out of these objects", self.state.name());
        }
        if count < 3 || self.state.is_collider {
            return Ok(());
        }
        builder.reserve_triangles(count - 2, self.state.level.as_deref())?;
        let first = self.corners.len();
        for word in statement.words() {
            let corner = self.parse_corner(word).ok_or_else(|| format!("`{}` names no vertex", printable(word)))?;
            self.corners.push(corner);
        }
        let face = Face { line: statement.line, corners: first..first + count, smoothing_group: self.smoothing_group };
        match self.runs.last_mut().filter(|_| !self.is_state_new) {
            Some((_, faces)) => faces.push(face),
            None => self.runs.push((self.state.clone(), vec![face])),
        }
        self.is_state_new = false;
        Ok(())
    }

    /// Parses `position`, `position/uv`, `position//normal` or `position/uv/normal`.
    fn parse_corner(&self, word: &str) -> Option<CornerIndices> {
        let mut fields = word.split('/');
        // An index counts from 1, or backward from the last element so far if it is negative.
        let mut next_index = |count: usize| match fields.next()?.parse::<isize>().ok()? {
            index if index < 0 => count.checked_add_signed(index),
            index => (index as usize).checked_sub(1),
        };
        Some(CornerIndices {
            position: next_index(self.positions.len())?,
            uv: next_index(self.uvs.len()),
            normal: next_index(self.normals.len()),
        })
    }
}

impl FaceState {
    /// The name by which a warning refers to these faces.
    pub fn name(&self) -> &str {
        [&*self.group, &*self.object].into_iter().find(|name| !name.is_empty()).unwrap_or("(unnamed)")
    }
}
