//! Mountains, lakes and other forms that an artist puts in one place.

pub mod outline;
pub mod relief;
pub mod settings;
pub mod stage;
