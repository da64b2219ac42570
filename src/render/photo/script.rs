//! Which frames a render has.

use super::cross_fade::CrossFade;
use glam::DVec3;
use timberline_world::{
    Landscape,
    camera::{is_buried, lifted},
    scenery::View,
    shots::Shot,
    tour::Tour,
};

/// The frames in each second of a film of the tour.
const TOUR_FRAME_RATE: u32 = 30;

#[derive(Clone)]
pub enum Script {
    /// One picture of the world's start view.
    Still,
    /// One round of the tour, in this many frames.
    Tour(u32),
    /// A shot that has at least one keyframe.
    Shot(Shot),
}

pub(super) struct Frame {
    pub view: View,
    /// In hours.
    pub time_of_day: f32,
    /// The clock of wind and waves.
    pub seconds: f32,
    pub cross_fade: Option<CrossFade>,
}

impl Frame {
    pub fn new(view: View, time_of_day: f32, seconds: f32) -> Self {
        Self { view, time_of_day, seconds, cross_fade: None }
    }
}

impl Script {
    /// Lists the frames, and adds to `notes` what the artist should know about them.
    pub(super) fn frames(&self, landscape: &Landscape, notes: &mut Vec<String>) -> Vec<Frame> {
        let world = &landscape.world;
        let lifted_frame = |view: &View, seconds| Frame::new(lifted(landscape, view), world.sun.time, seconds);
        match self {
            Self::Still => vec![lifted_frame(&world.view, 0.0)],
            Self::Tour(count) => {
                let tour = Tour::new(landscape);
                let rounds = (0..*count).map(|frame| f64::from(frame) / f64::from(*count));
                let view_at = |round| View { lens: world.view.lens, ..tour.at(round) };
                rounds.map(|round| lifted_frame(&view_at(round), (round * tour.seconds()) as f32)).collect()
            }
            Self::Shot(shot) => {
                if let Some(moment) = shot.frames().find(|moment| is_buried(landscape, DVec3::from(moment.view.camera)))
                {
                    notes.push(format!(
                        "warning: the camera of {:?} is under the ground or the water at {:.1} s; add a higher keyframe there",
                        shot.name, moment.seconds
                    ));
                }
                shot.frames().map(|moment| Frame::new(moment.view, moment.time, moment.seconds)).collect()
            }
        }
    }

    pub(super) fn frame_rate(&self) -> u32 {
        match self {
            Self::Shot(shot) => shot.frame_rate,
            _ => TOUR_FRAME_RATE,
        }
    }
}
