//! Turns a drag over the ground into strokes.

use glam::{DVec2, DVec3, Vec3Swizzles};
use std::sync::Arc;
use timberline_core::settings::{ALTITUDE, WORLD_HALF_EXTENT};
use timberline_terrain::strokes::{Brushwork, MAX_DABS, MAX_STROKES, Stroke, Tool};

/// The distance between dabs, as a share of the radius.
const DAB_SPACING: f64 = 0.17;

/// A brush that is held still dabs this often, in seconds.
const REPEAT_INTERVAL: f64 = 0.15;

/// The opposite tool, which takes over while Shift is held.
pub fn inverse(tool: Tool) -> Tool {
    match tool {
        Tool::Raise => Tool::Lower,
        Tool::Lower => Tool::Raise,
        Tool::Smooth => Tool::Flatten,
        Tool::Flatten => Tool::Smooth,
        Tool::Plant => Tool::Clear,
        Tool::Clear => Tool::Plant,
        Tool::Paint => Tool::Erase,
        Tool::Erase => Tool::Paint,
    }
}

/// The state of the brush between frames.
#[derive(Default)]
pub enum Painting {
    #[default]
    Lifted,
    /// A stroke is under way. Holds the stroke after its last dab, and that dab's position and time in seconds.
    Down { stroke: Arc<Stroke>, position: DVec2, time: f64 },
    /// The stroke was undone with the button still down. Nothing is painted until the button is released.
    Interrupted,
}

impl Painting {
    /// Starts a stroke with the settings of `brush` at `point`, or continues the present one. `now` is in seconds.
    pub fn press(&mut self, brushwork: &mut Brushwork, brush: &Stroke, point: DVec3, now: f64) -> Result<(), String> {
        let position = point.xz();
        let (from, last_time, step) = match self {
            Self::Lifted => {
                let height = point.y.clamp(ALTITUDE.min, ALTITUDE.max) as f32;
                let level = if brush.tool == Tool::Flatten { height } else { 0.0 };
                begin_stroke(brushwork, Stroke { level, ..brush.clone() })?;
                return self.dab(brushwork, position, now);
            }
            Self::Down { stroke, position, time } if brushwork.strokes.as_slice().last() == Some(stroke) => {
                (*position, *time, DAB_SPACING * f64::from(stroke.radius))
            }
            _ => {
                *self = Self::Interrupted;
                return Ok(());
            }
        };
        match (from.distance(position) / step) as usize {
            0 if now - last_time > REPEAT_INTERVAL => self.dab(brushwork, position, now),
            // The pointer has slipped over a ridge onto distant ground, so the gap is left unpainted.
            MAX_DABS.. => {
                continue_in_new_stroke(brushwork)?;
                self.dab(brushwork, position, now)
            }
            steps => (1..=steps)
                .try_for_each(|index| self.dab(brushwork, from.move_towards(position, step * index as f64), now)),
        }
    }

    fn dab(&mut self, brushwork: &mut Brushwork, position: DVec2, time: f64) -> Result<(), String> {
        if brushwork.strokes.as_slice().last().is_some_and(|stroke| stroke.dabs.len() == MAX_DABS) {
            continue_in_new_stroke(brushwork)?;
        }
        if let Some(stroke) = brushwork.strokes.edit().last_mut() {
            let to_the_centimetre =
                |coordinate: f64| ((coordinate * 100.0).round() / 100.0).clamp(-WORLD_HALF_EXTENT, WORLD_HALF_EXTENT);
            Arc::make_mut(stroke).dabs.push(position.to_array().map(to_the_centimetre));
            *self = Self::Down { stroke: stroke.clone(), position, time };
        }
        Ok(())
    }
}

fn begin_stroke(brushwork: &mut Brushwork, stroke: Stroke) -> Result<(), String> {
    if brushwork.strokes.as_slice().len() >= MAX_STROKES {
        return Err(format!("This world has the most strokes that one can hold, {MAX_STROKES}."));
    }
    brushwork.visible = true;
    brushwork.strokes.edit().push(Arc::new(stroke));
    Ok(())
}

fn continue_in_new_stroke(brushwork: &mut Brushwork) -> Result<(), String> {
    let like_last = brushwork.strokes.as_slice().last().map(|last| Stroke { dabs: Vec::new(), ..Stroke::clone(last) });
    begin_stroke(brushwork, like_last.unwrap_or_default())
}
