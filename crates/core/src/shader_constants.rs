//! Constants that both Rust and a shader need. They are declared once, in Rust, and written into the shader's source.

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
