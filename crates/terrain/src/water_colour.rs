//! The colour that a lake or a river can have in place of the sea's.

use timberline_core::{colour::Colour, settings::settings};

settings! {
    struct WaterColour {
        /// Gives this water a colour of its own, in place of the sea's.
        own_colour: bool = false;
        /// The colour of its deep water.
        colour: Colour = Colour([0.2, 0.45, 0.42]);
    }
}

impl WaterColour {
    /// The sRGB colour, if the water has one of its own.
    pub fn own(&self) -> Option<glam::Vec3> {
        self.own_colour.then(|| self.colour.srgb())
    }
}
