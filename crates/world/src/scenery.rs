//! Settings that change how the world is seen and not what is in it: sun, sky, wind and views.

use glam::{DVec3, Vec3};
use timberline_core::{
    portable::Portable,
    settings::{ALTITUDE, NAME, SEED, degrees, range, settings},
};

settings! {
    struct Sun {
        /// The time of day. The sun rises at 6 and sets at 18.
        time: f32 = 15.0 => range(5.5, 18.5).unit("h");
        /// The compass direction of the sun at noon: 180 is south.
        heading: f32 = 180.0 => degrees(0.0, 360.0);
        /// How high the sun stands at noon.
        noon_height: f32 = 58.0 => degrees(10.0, 90.0);
        /// Brightens the picture. Each step of 1 doubles the light.
        exposure: f32 = 0.0 => range(-2.0, 2.0);
        /// Turns the light toward gold, or below 0, toward blue.
        warmth: f32 = 0.0 => range(-1.0, 1.0);
        /// How bright the lamp on the camera is. It shows only in caves.
        lamp: f32 = 0.5;
    }
}

impl Sun {
    /// The way to the sun.
    pub fn direction(&self) -> Vec3 {
        let (turned, facing) = ((self.time - 12.0) * 15.0).to_radians().portable_sin_cos();
        let (up, level) = self.noon_height.to_radians().portable_sin_cos();
        let (east, north) = self.heading.to_radians().portable_sin_cos();
        Vec3::new(east * level, up, -north * level) * facing + Vec3::new(north, 0.0, east) * turned
    }
}

settings! {
    struct Sky {
        /// How much distance pales the land.
        haze: f32 = 0.35;
        /// How much of the sky has clouds.
        clouds: f32 = 0.4;
        /// How dark the clouds' shadows are.
        cloud_shadows: f32 = 0.0;
        /// Gives other clouds over the same land. The world's seed does too.
        cloud_seed: u32 = 0 => SEED;
        /// How thick the mist in the valleys is.
        mist: f32 = 0.0;
        /// The mist fills the land up to this height.
        mist_height: f32 = 150.0 => ALTITUDE.log();
    }
}

impl Sky {
    /// The light that a metre of haze takes at sea level.
    pub fn haze_density(&self) -> f32 {
        const THICKEST: f32 = 4.5e-4;
        self.haze * self.haze * THICKEST
    }

    /// The light that a metre of mist takes.
    pub fn mist_density(&self) -> f32 {
        const THICKEST: f32 = 0.009;
        self.mist.powi(2) * THICKEST
    }
}

settings! {
    struct Wind {
        /// How far trees sway; 0 is still.
        strength: f32 = 0.3;
        /// The compass direction that the wind blows toward: 90 is east.
        direction: f32 = 90.0 => degrees(0.0, 360.0);
    }
}

settings! {
    struct View {
        /// What the panel calls this view.
        name: String = "Start".into() => NAME;
        /// Where the camera is (x, y, z). It is lifted if that is under the ground.
        camera: [f64; 3] = [256.0, 180.0, 800.0];
        /// The point that it looks at.
        look_at: [f64; 3] = [256.0, 20.0, 0.0];
    }
}

settings! {
    struct LastView {
        /// Whether the camera had left the start view.
        moved: bool = false;
        /// Where the camera was (x, y, z).
        camera: [f64; 3] = [0.0; 3];
        /// The point that it looked at.
        look_at: [f64; 3] = [0.0; 3];
    }
}

impl LastView {
    pub fn of(view: &View) -> Self {
        Self { moved: true, camera: view.camera, look_at: view.look_at }
    }

    pub fn view(&self) -> Option<View> {
        self.moved.then(|| View::new(self.camera.into(), self.look_at.into()))
    }
}

impl View {
    pub fn new(camera: DVec3, look_at: DVec3) -> Self {
        Self { camera: camera.into(), look_at: look_at.into(), ..Self::default() }
    }

    /// In radians: clockwise from north, and above the horizon.
    pub fn heading_and_pitch(&self) -> (f32, f32) {
        let ahead = (DVec3::from(self.look_at) - DVec3::from(self.camera)).normalize_or(DVec3::NEG_Z).as_vec3();
        // Straight down, north is at the top.
        let heading = if ahead.x == 0.0 && ahead.z == 0.0 { 0.0 } else { ahead.x.portable_atan2(-ahead.z) };
        (heading, ahead.y.clamp(-1.0, 1.0).portable_asin())
    }
}
