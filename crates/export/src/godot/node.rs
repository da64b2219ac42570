//! A tree of Godot's nodes, and the `PackedScene` that stores one.

use super::resource::{Resource, Value, index_in};

/// The value of a mesh's `cast_shadow` that turns its shadow off.
const NO_SHADOW: i64 = 0;

pub struct Node {
    class: &'static str,
    /// It must differ from the names of its siblings.
    name: String,
    properties: Vec<(&'static str, Value)>,
    pub children: Vec<Node>,
}

impl Node {
    pub fn new(class: &'static str, name: impl Into<String>) -> Self {
        Self { class, name: name.into(), properties: Vec::new(), children: Vec::new() }
    }

    pub fn with(mut self, property: &'static str, value: impl Into<Value>) -> Self {
        self.properties.push((property, value.into()));
        self
    }

    pub fn without_shadow(self) -> Self {
        self.with("cast_shadow", NO_SHADOW)
    }

    pub fn holding(self, children: Vec<Node>) -> Self {
        Self { children, ..self }
    }

    /// A shape that follows these triangles, which are wound anticlockwise.
    pub fn triangle_shape(name: impl Into<String>, triangles: impl IntoIterator<Item = [glam::Vec3; 3]>) -> Self {
        let corners = triangles.into_iter().flat_map(|[a, b, c]| [a, c, b]).collect();
        let shape = Resource::new("ConcavePolygonShape3D").with("data", Value::Vectors(corners));
        Self::new("CollisionShape3D", name).with("shape", shape)
    }

    /// The scene that has this node as its root.
    pub fn pack(self) -> Resource {
        const VERSION: i64 = 3;
        let mut tables = SceneTables::default();
        tables.add(self, NONE);
        let bundle = vec![
            ("names", Value::Texts(tables.names)),
            ("variants", Value::Array(tables.values)),
            ("node_count", i64::from(tables.count).into()),
            ("nodes", Value::Ints(tables.nodes)),
            ("conn_count", 0_i64.into()),
            ("conns", Value::Ints(Vec::new())),
            ("version", VERSION.into()),
        ];
        Resource::new("PackedScene").with("_bundled", Value::Dictionary(bundle))
    }
}

/// The index that stands for no node, or for no instanced scene.
const NONE: i32 = -1;

#[derive(Default)]
struct SceneTables {
    names: Vec<String>,
    values: Vec<Value>,
    /// For each node: its parent, owner, class, name and instanced scene, then its properties, and then its groups.
    nodes: Vec<i32>,
    count: i32,
}

impl SceneTables {
    fn add(&mut self, node: Node, parent: i32) {
        let own = self.count;
        self.count += 1;
        let [class, name] = [node.class.into(), node.name].map(|name| index_in(&mut self.names, name) as i32);
        // The root owns all other nodes.
        let owner = parent.min(0);
        self.nodes.extend([parent, owner, class, name, NONE, node.properties.len() as i32]);
        for (property, value) in node.properties {
            self.nodes.extend([index_in(&mut self.names, property.into()) as i32, self.values.len() as i32]);
            self.values.push(value);
        }
        self.nodes.push(0);
        node.children.into_iter().for_each(|child| self.add(child, own));
    }
}
