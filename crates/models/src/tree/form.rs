//! The settings of the tree generator. Every species is a different set of values for them.

use timberline_core::{
    colour::Colour,
    settings::{Limits, at_most, choice, degrees, metres, range, settings},
};

/// The most levels of side branches that a tree may have.
pub const MAX_LEVELS: usize = 3;

/// The limit on the length of a picture's path.
const PATH: Limits = at_most(4096);

settings! {
    /// The shape and the look of one species of tree.
    struct Form {
        /// The size of the whole tree.
        scale: f32 = 1.0 => range(0.1, 4.0).unit("×").log();
        /// The trunks, and the main branches that fork from them.
        trunk: Trunk = Trunk::default();
        /// Side branches. The first level grows on the trunks, each further one on the level before it.
        levels: Vec<Level> = vec![Level::default()] => at_most(MAX_LEVELS);
        /// The outline that branches are pruned to.
        crown: Crown = Crown::default();
        /// The foliage, which is made of flat cards that each show a leafy twig.
        leaves: Leaves = Leaves::default();
        /// The pattern and colour of the bark.
        bark: Bark = Bark::default();
    }
}

settings! {
    /// The settings of the trunks, and of the main branches that fork from them.
    struct Trunk {
        /// How many trunks rise from the root.
        trunks: u32 = 1 => range(1.0, 12.0);
        /// The length of a trunk from root to tip; 0 leaves it to the segment lengths.
        height: f32 = 14.0 => metres(0.0, 60.0);
        /// The number of nodes (joints) from root to tip: one more than the trunk's segments.
        nodes: u32 = 13 => range(3.0, 32.0);
        /// The number of main branches. Each forks from a node of a trunk or an earlier main branch, and is shorter the
        /// higher it forks.
        branches: u32 = 0 => range(0.0, 48.0);
        /// The lowest point at which a main branch may fork, as a share of the way from root to tip.
        first_fork: f32 = 0.0 => range(0.0, 0.9);
        /// The angle by which a main branch, or an extra trunk, tilts away from its parent.
        fork_angle: f32 = 35.0 => degrees(0.0, 90.0);
        /// The number of sides around the trunk's mesh.
        ring_sides: u32 = 8 => range(3.0, 16.0);
        /// The length of the segment at the root.
        trunk_length: f32 = 1.0 => metres(0.1, 10.0).log();
        /// The length of the segment at the tip.
        twig_length: f32 = 1.0 => metres(0.1, 10.0).log();
        /// The trunk's radius at the root.
        trunk_width: f32 = 0.3 => metres(0.01, 3.0).log();
        /// The radius at the tip.
        twig_width: f32 = 0.0 => metres(0.0, 0.5);
        /// How much a main branch, and the trunk above it, narrow at a fork.
        fork_taper: f32 = 0.3 => range(0.0, 0.7);
        /// How far the base of the trunk spreads into roots.
        flare: f32 = 0.5 => range(0.0, 2.0);
        /// How far the trunk leans from upright at its base.
        lean: f32 = 3.0 => degrees(0.0, 45.0);
        /// How far a trunk or main branch bends downward at each node.
        sag: f32 = 0.0 => degrees(0.0, 45.0);
        /// How far a trunk or main branch bends upward, toward the light, at each node.
        growth: f32 = 5.0 => degrees(0.0, 45.0);
        /// The largest random turn at each node.
        twist: f32 = 8.0 => degrees(0.0, 60.0);
        /// How far from the first trunk the others start, as in a clump of bamboo.
        spread: f32 = 0.0 => metres(0.0, 5.0);
        /// The number of roots that run out over the ground.
        roots: u32 = 0 => range(0.0, 12.0);
        /// How far up the trunk the roots reach, in trunk radii. Above 2 they are buttresses.
        root_height: f32 = 1.0 => range(0.3, 8.0).unit("×");
        /// The number of bare, dead branches below the crown.
        dead_branches: u32 = 0 => range(0.0, 80.0);
        /// How far the wind has swept the tree to one side.
        windswept: f32 = 0.0;
        /// How many times the bark's texture goes around a trunk. More make it finer.
        bark_wraps: u32 = 1 => range(1.0, 4.0);
    }
}

settings! {
    /// The settings of one level of side branches.
    struct Level {
        /// The number of branches on a parent of full length. A shorter parent gets fewer.
        count: u32 = 30 => range(1.0, 200.0).log();
        /// Where the branches start, as a share of the parent's length. They crowd toward its tip.
        start: f32 = 0.3 => range(0.0, 0.99);
        /// The length of the lowest branches, before pruning.
        length: f32 = 4.0 => metres(0.1, 20.0).log();
        /// How much shorter the highest branches are than the lowest.
        shorten: f32 = 0.5 => range(0.0, 0.95);
        /// The angle between the lowest branches and their parent.
        angle: f32 = 65.0 => degrees(0.0, 150.0);
        /// The angle between the highest branches and their parent.
        top_angle: f32 = 35.0 => degrees(0.0, 150.0);
        /// The number of branches that leave the parent together in a ring; 1 sets them in a spiral.
        whorl: u32 = 1 => range(1.0, 8.0);
        /// Presses the branches into a flat, horizontal fan.
        flatten: f32 = 0.0;
        /// The number of segments in each branch.
        segments: u32 = 4 => range(1.0, 12.0);
        /// A branch's radius as a share of its parent's where it starts.
        thickness: f32 = 0.7 => range(0.05, 1.0);
        /// How far a branch bends downward over its whole length.
        sag: f32 = 10.0 => degrees(0.0, 270.0);
        /// How far a branch bends upward, toward the light, mostly near its tip.
        growth: f32 = 20.0 => degrees(0.0, 180.0);
        /// The largest random turn at each node.
        twist: f32 = 15.0 => degrees(0.0, 60.0);
        /// Whether these branches carry leaves.
        leafy: bool = true;
        /// Makes each branch the arm of a cactus: low on its parent, bent sharply upward, and blunt.
        is_arm: bool = false;
    }
}

choice! {
    enum CrownShape {
        Sphere,
        Cone,
        Column,
        Umbrella,
    }
}

settings! {
    /// The envelope that branches are pruned to.
    struct Crown {
        /// The crown's outline.
        shape: CrownShape = CrownShape::Sphere;
        /// The radius of the foliage at its widest.
        radius: f32 = 5.0 => metres(0.3, 100.0).log();
        /// How far the crown reaches down from the top of the trunk.
        depth: f32 = 11.0 => metres(0.5, 80.0).log();
    }
}

choice! {
    enum LeafShape {
        Oval,
        Lobed,
        Narrow,
        Needles,
        Spray,
        Frond,
        Bare,
        Round,
        Palmate,
        Lance,
        Feathery,
        Tufts,
        Scales,
    }
}

impl LeafShape {
    pub fn is_needle(self) -> bool {
        matches!(self, Self::Needles | Self::Spray | Self::Tufts | Self::Scales)
    }
}

settings! {
    /// The settings of the leaf cards and of their image.
    struct Leaves {
        /// The kind of leaf. Oval, Lobed, Narrow, Round, Palmate and Lance are broad leaves. Needles suits a pine,
        /// Spray a spruce, Tufts a larch, Scales a cypress, Feathery an acacia and Frond a palm. Bare shows only twigs.
        shape: LeafShape = LeafShape::Oval;
        /// The number of cards on the outer nodes of trunks and main branches. A card is larger where branches fork.
        count: u32 = 4 => range(0.0, 200.0);
        /// Cards per metre of leafy branch, besides the one on its tip.
        density: f32 = 2.0 => range(0.0, 12.0).unit("/m");
        /// The length of a card.
        size: f32 = 1.6 => metres(0.1, 10.0).log();
        /// A card's width as a share of its length.
        width: f32 = 0.75 => range(0.15, 1.2);
        /// The number of segments along a card. More let it droop in a smoother curve.
        segments: u32 = 1 => range(1.0, 8.0);
        /// The angle between a card and its branch.
        angle: f32 = 45.0 => degrees(0.0, 90.0);
        /// How far a card bends toward the ground.
        droop: f32 = 10.0 => degrees(0.0, 180.0);
        /// Turns the cards to face the camera. Exports get three crossed cards for each.
        face_camera: bool = false;
        /// The colour in summer.
        colour: Colour = Colour([0.3, 0.42, 0.15]);
        /// The colour in autumn.
        autumn_colour: Colour = Colour([0.72, 0.48, 0.14]);
        /// Keeps its leaves and their colour all year.
        evergreen: bool = false;
        /// How much of the crown is blossom in spring.
        blossom: f32 = 0.0;
        /// The blossom's colour.
        blossom_colour: Colour = Colour([0.96, 0.8, 0.85]);
        /// A picture with a transparent background, relative to the world file, that replaces the painted leaves. Its
        /// stalk is at the bottom.
        picture: String = String::new() => PATH;
        /// The picture shows a whole leafy twig, and not one leaf.
        picture_is_twig: bool = false;
    }
}

choice! {
    enum BarkPattern {
        Furrowed,
        Plated,
        Papery,
        Ringed,
        Weathered,
        Smooth,
        Fibrous,
        Banded,
        Ribbed,
        Jointed,
    }
}

settings! {
    struct Bark {
        /// The bark's pattern.
        pattern: BarkPattern = BarkPattern::Furrowed;
        /// The bark's colour.
        colour: Colour = Colour([0.38, 0.32, 0.26]);
        /// How much moss grows on it.
        moss: f32 = 0.0;
        /// A tiling picture of bark, relative to the world file, that replaces the pattern and the colour.
        texture: String = String::new() => PATH;
        /// That picture's normal map, with green pointing up. Without one, its dark parts are taken to be furrows.
        normal_map: String = String::new() => PATH;
    }
}

impl Form {
    /// The paths of the leaves' picture, the bark's texture and its normal map. Each may be empty.
    pub fn picture_paths(&self) -> [&String; 3] {
        [&self.leaves.picture, &self.bark.texture, &self.bark.normal_map]
    }

    /// Those of [`Self::picture_paths`] that are set.
    pub fn pictures_mut(&mut self) -> impl Iterator<Item = &mut String> {
        [&mut self.leaves.picture, &mut self.bark.texture, &mut self.bark.normal_map]
            .into_iter()
            .filter(|path| !path.is_empty())
    }

    /// Estimates the height of a tree in metres, before `scale` is applied, without growing one.
    pub fn estimated_height(&self) -> f32 {
        let Trunk { height, nodes, trunk_length, twig_length, .. } = self.trunk;
        if height > 0.0 { height } else { 0.5 * (trunk_length + twig_length) * (nodes - 1) as f32 }
    }
}
