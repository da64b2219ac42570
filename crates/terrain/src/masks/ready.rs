//! The masks that the editor offers ready-made.

use super::settings::{Mask, Rule, RuleKind::*};

/// Each ready mask, with a sentence that says what it selects.
pub fn ready_masks() -> Vec<(Mask, &'static str)> {
    let mask = |name: &str, rules: &[Rule]| Mask { name: name.into(), rules: rules.into() };
    let north = [Rule::between(Aspect, [305.0, 55.0], 40.0), Rule::between(Slope, [8.0, 90.0], 8.0)];
    vec![
        (mask("Cliffs", &[Rule::between(Slope, [38.0, 90.0], 8.0)]), "Ground steeper than 38°"),
        (mask("Hollows", &[Rule::between(Curvature, [-90.0, -4.0], 6.0)]), "Gullies, dips and the feet of slopes"),
        (mask("Ridges", &[Rule::between(Curvature, [5.0, 90.0], 6.0)]), "Crests, knolls and the tops of cliffs"),
        (mask("North faces", &north), "Slopes that fall toward the north"),
        (
            mask("Shores", &[Rule::between(Water, [0.0, 20.0], 20.0)]),
            "Ground within 20 m of the sea, a lake or a river",
        ),
        (mask("Gentle ground", &[Rule::between(Slope, [0.0, 15.0], 8.0)]), "Ground that is less steep than 15°"),
    ]
}
