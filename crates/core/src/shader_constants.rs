//! Numbers that both Rust and a shader need are declared once, in Rust, and written into the shader's source.

/// Declares `f32` constants, and a function `wgsl` that gives the same declarations for a shader.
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
