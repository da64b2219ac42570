//! The `settings!` macro, which declares each setting once with its default, range, unit and help text.
//!
//! The macro also lets code walk over any struct of settings without knowing its type, as a tree of [`Value`]s. The
//! range check of a file, `--set`, the panel's sliders and the manual's table all work that way.

pub mod assign;
pub mod check;
pub mod list_lengths;
pub mod reference;
pub mod ron_text;

use crate::colour::Colour;
use serde::de::DeserializeOwned;

/// The allowed range of a number, or the allowed length of a list or text.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub min: f64,
    pub max: f64,
    /// The symbol that is shown after a value, such as `m`. It is empty for a plain number.
    pub unit: &'static str,
    /// Whether the slider is logarithmic, so that each factor of ten has the same length.
    pub logarithmic: bool,
}

pub const fn range(min: f64, max: f64) -> Limits {
    Limits { min, max, unit: "", logarithmic: false }
}

pub const fn metres(min: f64, max: f64) -> Limits {
    range(min, max).unit("m")
}

pub const fn degrees(min: f64, max: f64) -> Limits {
    range(min, max).unit("°")
}

/// The limits of a list with at most `count` entries, or of a text with at most `count` characters.
pub const fn at_most(count: usize) -> Limits {
    range(0.0, count as f64)
}

/// The range from 0 to 1, which a setting has if it declares no limits.
pub const FRACTION: Limits = range(0.0, 1.0);
pub const SEED: Limits = range(0.0, u32::MAX as f64);
pub const NAME: Limits = at_most(100);
pub const ALTITUDE: Limits = metres(-12_000.0, 12_000.0);
pub const POSITION: Limits = metres(-WORLD_HALF_EXTENT, WORLD_HALF_EXTENT);

/// The distance from the origin to the edge of the world along each axis, in metres.
pub const WORLD_HALF_EXTENT: f64 = 1_000_000.0;

impl Limits {
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// Makes the slider logarithmic.
    pub const fn log(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    /// The range as text, such as `10 to 2000 m`.
    pub fn describe(&self) -> String {
        let gap = if matches!(self.unit, "" | "°") { "" } else { " " };
        format!("{} to {}{gap}{}", self.min, self.max, self.unit)
    }
}

/// One field of a struct of settings: its declaration, and mutable access to its value.
pub struct SettingField<'a> {
    pub name: &'static str,
    pub help: &'static str,
    pub limits: Limits,
    pub value: Value<'a>,
}

/// A mutable reference to a setting's value, tagged with its type.
pub enum Value<'a> {
    Bool(&'a mut bool),
    U32(&'a mut u32),
    I32(&'a mut i32),
    F32(&'a mut f32),
    F64(&'a mut f64),
    /// Two or three world coordinates, in metres.
    Point(&'a mut [f64]),
    Colour(&'a mut Colour),
    Text(&'a mut String),
    Choice(&'a mut dyn Choice),
    Group(&'a mut dyn Settings),
    List(&'a mut dyn List),
}

/// A type that a setting can have.
pub trait Setting {
    fn value(&mut self) -> Value<'_>;
}

/// A value that can be replaced as a whole by parsing RON text.
pub trait Replace {
    fn replace_from(&mut self, text: &str) -> Result<(), String>;
}

impl<T: DeserializeOwned> Replace for T {
    fn replace_from(&mut self, text: &str) -> Result<(), String> {
        *self = ron_text::parse(text)?;
        Ok(())
    }
}

/// A struct of settings. [`settings!`] implements it.
pub trait Settings: Replace {
    fn fields(&mut self) -> Vec<SettingField<'_>>;
}

/// An enum whose variants have no fields, accessed by index. [`choice!`] implements it.
pub trait Choice {
    fn names(&self) -> &'static [&'static str];
    fn chosen(&self) -> usize;
    fn choose(&mut self, index: usize);
}

/// A list of settings, accessed without knowing the type of its items.
pub trait List: Replace {
    fn items(&mut self) -> Vec<Value<'_>>;
    /// Appends an item with default settings.
    fn push_default(&mut self);
}

impl<T: Setting + Default + DeserializeOwned> List for Vec<T> {
    fn items(&mut self) -> Vec<Value<'_>> {
        self.iter_mut().map(T::value).collect()
    }

    fn push_default(&mut self) {
        self.push(T::default());
    }
}

impl<T: Setting + Default + DeserializeOwned> Setting for Vec<T> {
    fn value(&mut self) -> Value<'_> {
        Value::List(self)
    }
}

macro_rules! impl_setting {
    ($($type:ty => $variant:ident),*) => {$(
        impl Setting for $type {
            fn value(&mut self) -> Value<'_> {
                Value::$variant(self)
            }
        }
    )*};
}
impl_setting! {
    bool => Bool, u32 => U32, i32 => I32, f32 => F32, f64 => F64,
    [f64; 2] => Point, [f64; 3] => Point, Colour => Colour, String => Text
}

/// Declares a struct of settings. Each field is written as `name: type = default => limits;` under a doc comment, which
/// is its help text. Without `=> limits`, the range is 0 to 1. `examples/settings.rs` shows the macro in use.
///
/// A field that is missing from a file takes the default given here, so a released default may never change. `with
/// hidden fields` after the struct's name keeps the fields out of the public library's documentation.
#[macro_export]
macro_rules! settings {
    ($(#[$meta:meta])* struct $name:ident { $($fields:tt)* }) => {
        $crate::settings!(@declare [doc = ""] $(#[$meta])* $name { $($fields)* });
    };
    ($(#[$meta:meta])* struct $name:ident with hidden fields { $($fields:tt)* }) => {
        $crate::settings!(@declare [doc(hidden)] $(#[$meta])* $name { $($fields)* });
    };
    (@declare [$on_fields:meta] $(#[$meta:meta])* $name:ident {
        $($(#[doc = $help:literal])+ $field:ident: $type:ty = $default:expr $(=> $limits:expr)?;)*
    }) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        $(#[$meta])*
        pub struct $name {
            $($(#[doc = $help])+ #[$on_fields] pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::settings::Settings for $name {
            fn fields(&mut self) -> Vec<$crate::settings::SettingField<'_>> {
                vec![$($crate::settings::SettingField {
                    name: stringify!($field),
                    help: concat!($($help),+).trim_ascii(),
                    // The first element is the declared limits if there are any, and otherwise the fallback.
                    limits: [$($limits,)? $crate::settings::FRACTION][0],
                    value: $crate::settings::Setting::value(&mut self.$field),
                },)*]
            }
        }

        impl $crate::settings::Setting for $name {
            fn value(&mut self) -> $crate::settings::Value<'_> {
                $crate::settings::Value::Group(self)
            }
        }
    };
}
pub use settings;

/// Declares an enum for a setting that is a choice among named options.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $crate::settings::Choice for $name {
            fn names(&self) -> &'static [&'static str] {
                &[$(stringify!($variant)),*]
            }

            fn chosen(&self) -> usize {
                *self as usize
            }

            fn choose(&mut self, index: usize) {
                *self = [$(Self::$variant),*][index];
            }
        }

        impl $crate::settings::Setting for $name {
            fn value(&mut self) -> $crate::settings::Value<'_> {
                $crate::settings::Value::Choice(self)
            }
        }
    };
}
pub use choice;
