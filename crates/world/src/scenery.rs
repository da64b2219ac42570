//! Settings that change how the world is seen but not what is in it: the sun, the sky, the wind and the views.

use crate::lens::Lens;
use glam::{DVec3, Vec3};
use timberline_core::{
    portable::Portable,
    settings::{ALTITUDE, Limits, NAME, SEED, degrees, metres, range, settings},
};

pub const TIMES_OF_DAY: Limits = range(0.0, 24.0).unit("h");

settings! {
    struct Sun {
        /// The time of day. The sun rises at 6 and sets at 18, and the night has a full moon.
        time: f32 = 15.0 => TIMES_OF_DAY;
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
    /// The unit vector toward the sun.
    pub fn direction(&self) -> Vec3 {
        const DEGREES_PER_HOUR: f32 = 15.0;
        let (hour_sin, hour_cos) = ((self.time - 12.0) * DEGREES_PER_HOUR).to_radians().portable_sin_cos();
        let (up, horizontal) = self.noon_height.to_radians().portable_sin_cos();
        let (east, north) = self.heading.to_radians().portable_sin_cos();
        Vec3::new(east * horizontal, up, -north * horizontal) * hour_cos + Vec3::new(north, 0.0, east) * hour_sin
    }
}

settings! {
    struct Sky {
        /// How much distance pales the land.
        haze: f32 = 0.35;
        /// How much of the sky has clouds.
        clouds: f32 = 0.4;
        /// Closes the clouds to a grey sky. At 1 the sun casts no shadow.
        overcast: f32 = 0.0;
        /// Measures Cloud height from the camera, so that the clouds never hide the land. Without this they can wrap a
        /// summit, at medium or high quality.
        stay_overhead: bool = true;
        /// The height of the clouds' base.
        cloud_height: f32 = 1800.0 => metres(0.0, 12_000.0).log();
        /// How tall the largest clouds are.
        cloud_depth: f32 = 1000.0 => metres(100.0, 4000.0).log();
        /// How dark the clouds' shadows are.
        cloud_shadows: f32 = 0.0;
        /// Gives other clouds over the same land. The world's seed does too.
        cloud_seed: u32 = 0 => SEED;
        /// How wet rain has left the ground. Wet ground is darker, and at medium or high quality it shines.
        wetness: f32 = 0.0;
        /// How thick the mist in the valleys is. At medium or high quality, it shows shafts of light.
        mist: f32 = 0.0;
        /// The mist fills the land up to this height.
        mist_height: f32 = 150.0 => ALTITUDE.log();
    }
}

impl Sky {
    /// The extinction coefficient of the haze at sea level, per metre.
    pub fn haze_density(&self) -> f32 {
        const MAX_DENSITY: f32 = 4.5e-4;
        /// The air under a closed sky is damp, which adds this much.
        const UNDER_OVERCAST: f32 = 7e-5;
        self.haze * self.haze * MAX_DENSITY + self.overcast * UNDER_OVERCAST
    }

    /// The extinction coefficient of the mist, per metre.
    pub fn mist_density(&self) -> f32 {
        const MAX_DENSITY: f32 = 0.009;
        self.mist.powi(2) * MAX_DENSITY
    }
}

settings! {
    struct Wind {
        /// How far trees sway and how fast clouds drift; 0 is still.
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
        /// Its lens and its frame.
        lens: Lens = Lens::default();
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
        /// Its lens and its frame.
        lens: Lens = Lens::default();
    }
}

impl LastView {
    pub fn of(view: &View) -> Self {
        Self { moved: true, camera: view.camera, look_at: view.look_at, lens: view.lens }
    }

    /// The last view, or `None` if the camera never left the start view.
    pub fn view(&self) -> Option<View> {
        self.moved.then(|| View { lens: self.lens, ..View::new(self.camera.into(), self.look_at.into()) })
    }
}

impl View {
    pub fn new(camera: DVec3, look_at: DVec3) -> Self {
        Self { camera: camera.into(), look_at: look_at.into(), ..Self::default() }
    }

    /// The view's heading, clockwise from north, and its pitch above the horizon. Both are in radians.
    pub fn heading_and_pitch(&self) -> (f32, f32) {
        let ahead = (DVec3::from(self.look_at) - DVec3::from(self.camera)).normalize_or(DVec3::NEG_Z).as_vec3();
        // A view that looks straight down has north at the top.
        let heading = if ahead.x == 0.0 && ahead.z == 0.0 { 0.0 } else { ahead.x.portable_atan2(-ahead.z) };
        (heading, ahead.y.clamp(-1.0, 1.0).portable_asin())
    }
}
