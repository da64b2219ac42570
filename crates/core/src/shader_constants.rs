//! Constants and functions that both Rust and a shader need. They are declared once, in Rust, and written into the
//! shader's source.

/// Declares `f32` constants, and a function `wgsl` that returns the same declarations as WGSL text.
#[macro_export]
macro_rules! shader_constants {
    ($($(#[$meta:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$meta])* pub const $name: f32 = $value;)*

        pub fn wgsl() -> String {
            [$(format!("const {}: f32 = {:?};\n", stringify!($name), $name)),*].concat()
        }
    };
}
pub use shader_constants;

/// Declares functions of `f32`s, and a function `functions_wgsl` that returns the same functions as WGSL text. A body
/// must keep to what the two languages share: `let`, arithmetic, calls and `return`.
#[macro_export]
macro_rules! shader_functions {
    ($($(#[$meta:meta])* fn $name:ident($($parameter:ident),*) $body:block)*) => {
        $(
            $(#[$meta])*
            #[inline(always)]
            #[allow(clippy::needless_return)]
            pub fn $name($($parameter: f32),*) -> f32 $body
        )*

        pub fn functions_wgsl() -> String {
            concat!($("fn ", stringify!($name($($parameter: f32),*) -> f32 $body), "\n"),*).into()
        }
    };
}
pub use shader_functions;

/// WGSL's `sqrt`, for the body of a shader function.
#[inline(always)]
pub fn sqrt(value: f32) -> f32 {
    value.sqrt()
}

/// WGSL's `exp`, for the body of a shader function.
#[inline(always)]
pub fn exp(value: f32) -> f32 {
    crate::portable::Portable::portable_exp(value)
}
