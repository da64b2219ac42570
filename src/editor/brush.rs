//! Turns a drag over the ground into strokes.

use crate::{
    settings::WORLD_REACH,
    terrain::strokes::{Brushwork, MAX_DABS, MAX_STROKES, Stroke, Tool},
};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::sync::Arc;

/// The distance between dabs, as a share of the radius.
const SPACING: f64 = 0.17;

/// A brush that is held still dabs this often, in seconds.
const REPEAT: f64 = 0.15;

#[derive(Default)]
pub struct Brush {
    /// The settings of the next stroke.
    pub settings: Stroke,
    /// The point of the ground under the pointer.
    pub cursor: Option<DVec3>,
    /// While the button is down: the last dab, and when it was made.
    last: Option<(DVec2, f64)>,
}

/// What a tool does with Shift held.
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

impl Brush {
    pub fn resize(&mut self, factor: f32) {
        self.settings.radius = (self.settings.radius * factor).clamp(1.0, 2000.0);
    }

    pub fn lift(&mut self) {
        self.last = None;
    }

    /// Starts or continues a stroke at `point`, at `now` seconds.
    pub fn press(&mut self, brushwork: &mut Brushwork, point: DVec3, inverted: bool, now: f64) -> Result<(), String> {
        let (place, step) = (point.xz(), SPACING * f64::from(self.settings.radius));
        let Some((from, then)) = self.last else {
            let tool = if inverted { inverse(self.settings.tool) } else { self.settings.tool };
            let level = if tool == Tool::Flatten { (point.y as f32).clamp(-12_000.0, 12_000.0) } else { 0.0 };
            begin(brushwork, Stroke { tool, level, ..self.settings.clone() })?;
            return self.dab(brushwork, place, now);
        };
        let steps = (from.distance(place) / step) as usize;
        match steps {
            0 if now - then > REPEAT => self.dab(brushwork, place, now),
            // The pointer has slipped over a ridge onto far ground.
            MAX_DABS.. => {
                continue_in_new_stroke(brushwork)?;
                self.dab(brushwork, place, now)
            }
            _ => (1..=steps)
                .try_for_each(|index| self.dab(brushwork, from.move_towards(place, step * index as f64), now)),
        }
    }

    fn dab(&mut self, brushwork: &mut Brushwork, place: DVec2, now: f64) -> Result<(), String> {
        if brushwork.strokes.as_slice().last().is_some_and(|stroke| stroke.dabs.len() == MAX_DABS) {
            continue_in_new_stroke(brushwork)?;
        }
        if let Some(stroke) = brushwork.strokes.edit().last_mut() {
            Arc::make_mut(stroke)
                .dabs
                .push(place.to_array().map(|along| ((along * 100.0).round() / 100.0).clamp(-WORLD_REACH, WORLD_REACH)));
        }
        self.last = Some((place, now));
        Ok(())
    }
}

fn begin(brushwork: &mut Brushwork, stroke: Stroke) -> Result<(), String> {
    if brushwork.strokes.as_slice().len() >= MAX_STROKES {
        return Err(format!("This world has the most strokes that one can hold, {MAX_STROKES}."));
    }
    brushwork.visible = true;
    brushwork.strokes.edit().push(Arc::new(stroke));
    Ok(())
}

fn continue_in_new_stroke(brushwork: &mut Brushwork) -> Result<(), String> {
    let like_last = brushwork.strokes.as_slice().last().map(|last| Stroke { dabs: Vec::new(), ..Stroke::clone(last) });
    begin(brushwork, like_last.unwrap_or_default())
}
