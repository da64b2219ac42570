//! Every control of the one tree generator.

use timberline_core::{
    colour::Colour,
    settings::{at_most, choice, degrees, metres, range, settings},
};

pub const MAX_LEVELS: usize = 3;

settings! {
    struct Form {
        /// The size of the whole tree.
        scale: f32 = 1.0 => range(0.1, 4.0).unit("×").log();
        /// The trunks, and the main branches that fork from them.
        trunk: Trunk = Trunk::default();
        /// Side branches. The first level grows on the trunks, each further one on the level before it.
        levels: Vec<Level> = vec![Level::default()] => at_most(MAX_LEVELS);
        /// The outline that branches are pruned to.
        crown: Crown = Crown::default();
        /// Cards that each show a leafy twig.
        leaves: Leaves = Leaves::default();
        /// The look of the wood.
        bark: Bark = Bark::default();
    }
}

settings! {
    struct Trunk {
        /// How many trunks rise from the root.
        trunks: u32 = 1 => range(1.0, 12.0);
        /// The length of a trunk from root to tip; 0 leaves it to the segment lengths.
        height: f32 = 14.0 => metres(0.0, 60.0);
        /// Nodes from root to tip: one more than the trunk's segments.
        nodes: u32 = 13 => range(3.0, 32.0);
        /// Main branches. Each forks from a node of an earlier one and uses up the nodes that remain.
        branches: u32 = 0 => range(0.0, 48.0);
        /// No main branch forks below this share of the nodes.
        first_fork: f32 = 0.0 => range(0.0, 0.9);
        /// How far a main branch, or an extra trunk, tilts away.
        fork_angle: f32 = 35.0 => degrees(0.0, 90.0);
        /// Sides of each ring of bark.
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
        /// How far the foot spreads into roots.
        flare: f32 = 0.5 => range(0.0, 2.0);
        /// How far the trunk starts from upright.
        lean: f32 = 3.0 => degrees(0.0, 45.0);
        /// Droop at each node.
        sag: f32 = 0.0 => degrees(0.0, 45.0);
        /// Pull toward the light at each node.
        growth: f32 = 5.0 => degrees(0.0, 45.0);
        /// The largest random turn at each node.
        twist: f32 = 8.0 => degrees(0.0, 60.0);
    }
}

settings! {
    struct Level {
        /// Branches on each parent of full length.
        count: u32 = 30 => range(1.0, 200.0).log();
        /// They start at this share of the parent's length, and crowd toward its tip.
        start: f32 = 0.3 => range(0.0, 0.99);
        /// The length of the lowest branches, before pruning.
        length: f32 = 4.0 => metres(0.1, 20.0).log();
        /// How much shorter the highest ones are.
        shorten: f32 = 0.5 => range(0.0, 0.95);
        /// The angle between the lowest branches and their parent.
        angle: f32 = 65.0 => degrees(0.0, 150.0);
        /// The angle between the highest branches and their parent.
        top_angle: f32 = 35.0 => degrees(0.0, 150.0);
        /// Branches that leave the parent together in a ring; 1 sets them in a spiral.
        whorl: u32 = 1 => range(1.0, 8.0);
        /// Presses the branches into a level spray.
        flatten: f32 = 0.0;
        /// Segments in each branch.
        segments: u32 = 4 => range(1.0, 12.0);
        /// A branch's radius as a share of its parent's where it starts.
        thickness: f32 = 0.7 => range(0.05, 1.0);
        /// Droop along the whole branch.
        sag: f32 = 10.0 => degrees(0.0, 270.0);
        /// Pull toward the light, mostly near the tip.
        growth: f32 = 20.0 => degrees(0.0, 180.0);
        /// The largest random turn at each node.
        twist: f32 = 15.0 => degrees(0.0, 60.0);
        /// Whether these branches carry leaves.
        leafy: bool = true;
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
    }
}

settings! {
    struct Leaves {
        /// Oval, Lobed and Narrow are broad leaves; Needles are a pine's, Spray a spruce's, Frond a palm's; Bare is
        /// twigs alone.
        shape: LeafShape = LeafShape::Oval;
        /// Cards on the outer nodes of trunks and main branches; larger where a node carries more branches.
        count: u32 = 4 => range(0.0, 200.0);
        /// Cards per metre of leafy branch, besides the one on its tip.
        density: f32 = 2.0 => range(0.0, 12.0).unit("/m");
        /// The length of a card.
        size: f32 = 1.6 => metres(0.1, 10.0).log();
        /// A card's width as a share of its length.
        width: f32 = 0.75 => range(0.15, 1.2);
        /// Segments along a card, for it to bend at.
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
    }
}

choice! {
    enum BarkPattern {
        Furrowed,
        Plated,
        Papery,
        Ringed,
        Weathered,
    }
}

settings! {
    struct Bark {
        /// The bark's pattern.
        pattern: BarkPattern = BarkPattern::Furrowed;
        /// The bark's colour.
        colour: Colour = Colour([0.38, 0.32, 0.26]);
    }
}

impl Form {
    /// About how tall its trees grow, in metres, without growing one.
    pub fn rough_height(&self) -> f32 {
        let Trunk { height, nodes, trunk_length, twig_length, .. } = self.trunk;
        if height > 0.0 { height } else { 0.5 * (trunk_length + twig_length) * (nodes - 1) as f32 }
    }
}
