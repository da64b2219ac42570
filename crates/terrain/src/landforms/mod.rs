//! Landforms: the mountains, lakes and other features that an artist places by hand.

pub mod outline;
pub mod relief;
pub mod ridged_noise;
pub mod settings;
pub mod stage;
