//! Stops keys that are still held after flight from firing shortcuts.
//!
//! In flight, Ctrl moves the camera down and S moves it back. If the right button is released first, S goes on
//! repeating, and Ctrl-S would save. So a key that is down at any moment of a flight is suppressed until its release.

use bevy::{input::keyboard::KeyCode, platform::collections::HashSet};

const COMMAND_KEYS: [KeyCode; 4] =
    [KeyCode::ControlLeft, KeyCode::ControlRight, KeyCode::SuperLeft, KeyCode::SuperRight];

/// What to do with a key press before egui sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyAction {
    Pass,
    /// Pass the key on without Ctrl or Cmd, because that modifier is suppressed.
    WithoutCommand,
    Drop,
}

#[derive(Default)]
pub struct HeldKeys {
    down: HashSet<KeyCode>,
    suppressed: HashSet<KeyCode>,
}

impl HeldKeys {
    /// Suppresses every key that is down. Call this in each frame of a flight, and at each event during one.
    pub fn suppress_held(&mut self) {
        self.suppressed.extend(&self.down);
    }

    pub fn press(&mut self, key: KeyCode) -> KeyAction {
        self.down.insert(key);
        if self.suppressed.contains(&key) {
            KeyAction::Drop
        } else if COMMAND_KEYS.iter().any(|command| self.suppressed.contains(command)) {
            KeyAction::WithoutCommand
        } else {
            KeyAction::Pass
        }
    }

    pub fn release(&mut self, key: KeyCode) {
        self.down.remove(&key);
        self.suppressed.remove(&key);
    }
}

#[cfg(test)]
mod tests {
    use super::{KeyCode::*, *};

    #[test]
    fn a_key_held_in_flight_is_suppressed_until_its_release() {
        let mut keys = HeldKeys::default();
        assert_eq!([ControlLeft, KeyS].map(|key| keys.press(key)), [KeyAction::Pass; 2]);
        keys.suppress_held();
        assert_eq!([KeyS, KeyQ].map(|key| keys.press(key)), [KeyAction::Drop, KeyAction::WithoutCommand]);
        keys.release(ControlLeft);
        assert_eq!([ControlLeft, KeyS].map(|key| keys.press(key)), [KeyAction::Pass, KeyAction::Drop]);
        keys.release(KeyS);
        assert_eq!(keys.press(KeyS), KeyAction::Pass);
    }
}
