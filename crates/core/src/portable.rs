//! Sines, powers and logarithms that give the same bits on every system.
//!
//! The standard functions call the system's C library, and each library rounds a little differently. The functions of
//! the `pxfm` crate are correctly rounded, so they have one right answer, and glibc's is within two units in the last
//! place of it. Every calculation that affects a landscape or an export uses this module; `clippy.toml` forbids the
//! standard functions.

use glam::{DMat2, DVec2, Mat3, Quat, Vec2, Vec3};

/// Portable versions of the methods of `f32` and `f64`. Each computes the same as the standard method without the
/// prefix.
pub trait Portable: Sized {
    fn portable_sin(self) -> Self;
    fn portable_cos(self) -> Self;
    fn portable_sin_cos(self) -> (Self, Self);
    fn portable_tan(self) -> Self;
    fn portable_asin(self) -> Self;
    fn portable_acos(self) -> Self;
    fn portable_atan(self) -> Self;
    fn portable_atan2(self, x: Self) -> Self;
    fn portable_cosh(self) -> Self;
    fn portable_exp(self) -> Self;
    fn portable_exp2(self) -> Self;
    fn portable_ln(self) -> Self;
    fn portable_log2(self) -> Self;
    fn portable_log10(self) -> Self;
    fn portable_powf(self, exponent: Self) -> Self;
    /// Use this method for an exponent that varies. The standard `powi` with a literal exponent compiles to
    /// multiplications, and so is portable already.
    fn portable_powi(self, exponent: i32) -> Self;
}

macro_rules! implement {
    ($number:ty, $sin_cos:ident, $atan2:ident, $pow:ident, $($method:ident = $function:ident),*) => {
        impl Portable for $number {
            $(fn $method(self) -> Self {
                pxfm::$function(self)
            })*

            fn portable_sin_cos(self) -> (Self, Self) {
                pxfm::$sin_cos(self)
            }

            fn portable_atan2(self, x: Self) -> Self {
                pxfm::$atan2(self, x)
            }

            fn portable_powf(self, exponent: Self) -> Self {
                pxfm::$pow(self, exponent)
            }

            fn portable_powi(self, exponent: i32) -> Self {
                let mut product = 1.0;
                let mut square = self;
                let mut bits = exponent.unsigned_abs();
                while bits > 0 {
                    if bits % 2 == 1 {
                        product *= square;
                    }
                    square *= square;
                    bits /= 2;
                }
                if exponent < 0 { 1.0 / product } else { product }
            }
        }
    };
}

implement! {
    f32, f_sincosf, f_atan2f, f_powf,
    portable_sin = f_sinf, portable_cos = f_cosf, portable_tan = f_tanf, portable_cosh = f_coshf,
    portable_asin = f_asinf, portable_acos = f_acosf, portable_atan = f_atanf,
    portable_exp = f_expf, portable_exp2 = f_exp2f,
    portable_ln = f_logf, portable_log2 = f_log2f, portable_log10 = f_log10f
}

implement! {
    f64, f_sincos, f_atan2, f_pow,
    portable_sin = f_sin, portable_cos = f_cos, portable_tan = f_tan, portable_cosh = f_cosh,
    portable_asin = f_asin, portable_acos = f_acos, portable_atan = f_atan,
    portable_exp = f_exp, portable_exp2 = f_exp2,
    portable_ln = f_log, portable_log2 = f_log2, portable_log10 = f_log10
}

/// The unit vector at `angle` radians from the x axis toward the y axis.
pub fn unit_vec2(angle: f32) -> Vec2 {
    let (sin, cos) = angle.portable_sin_cos();
    Vec2::new(cos, sin)
}

/// The `f64` version of [`unit_vec2`].
pub fn unit_dvec2(angle: f64) -> DVec2 {
    let (sin, cos) = angle.portable_sin_cos();
    DVec2::new(cos, sin)
}

/// The angle of a vector of any length, in radians from the x axis toward the y axis. It inverts [`unit_dvec2`].
pub fn angle_of(vector: DVec2) -> f64 {
    vector.y.portable_atan2(vector.x)
}

/// The 2D rotation by `angle` radians, from the x axis toward the y axis.
pub fn plane_rotation(angle: f64) -> DMat2 {
    let x_axis = unit_dvec2(angle);
    DMat2::from_cols(x_axis, x_axis.perp())
}

/// The rotation by `angle` radians about the x axis.
pub fn rotation_x(angle: f32) -> Quat {
    let (sin, cos) = (angle * 0.5).portable_sin_cos();
    Quat::from_xyzw(sin, 0.0, 0.0, cos)
}

/// The rotation by `angle` radians about the y axis.
pub fn rotation_y(angle: f32) -> Quat {
    let (sin, cos) = (angle * 0.5).portable_sin_cos();
    Quat::from_xyzw(0.0, sin, 0.0, cos)
}

/// The same rotation as [`rotation_y`], as a matrix. Unlike a quaternion, it adds no rounding error to y coordinates.
pub fn rotation_y_matrix(angle: f32) -> Mat3 {
    let (sin, cos) = angle.portable_sin_cos();
    Mat3::from_cols(Vec3::new(cos, 0.0, -sin), Vec3::Y, Vec3::new(sin, 0.0, cos))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash;

    /// The oldest saved worlds were generated with glibc's functions, so ours must stay close to those.
    #[test]
    #[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), ignore = "needs glibc")]
    fn each_function_is_within_two_epsilons_of_the_standard_one() {
        macro_rules! compare {
            ($number:ty, $x:expr, $y:expr) => {
                let (x, y) = ($x as $number, $y as $number);
                let pairs = [
                    (x.portable_sin(), x.sin()),
                    (x.portable_cos(), x.cos()),
                    (x.portable_sin_cos().0, x.sin()),
                    (x.portable_sin_cos().1, x.cos()),
                    (x.portable_tan(), x.tan()),
                    (y.portable_asin(), y.asin()),
                    (y.portable_acos(), y.acos()),
                    (x.portable_atan(), x.atan()),
                    (x.portable_atan2(y), x.atan2(y)),
                    (y.portable_cosh(), y.cosh()),
                    (y.portable_exp(), y.exp()),
                    (y.portable_exp2(), y.exp2()),
                    (y.portable_ln(), y.ln()),
                    (y.portable_log2(), y.log2()),
                    (y.portable_log10(), y.log10()),
                    (y.portable_powf(x / 8.0), y.powf(x / 8.0)),
                    (y.portable_powi(-2), y.powi(-2)),
                ];
                for (index, (ours, standard)) in pairs.into_iter().enumerate() {
                    assert!((ours - standard).abs() <= 2.0 * <$number>::EPSILON * standard.abs(), "{index}: {x} {y}");
                }
            };
        }
        for case in 0..20_000 {
            let x = 40.0 * hash::unit(hash::combine(case, 1)) - 20.0;
            let y = hash::unit(hash::combine(case, 2)).max(1e-3);
            compare!(f32, x, y);
            compare!(f64, x, y);
        }
    }

    #[test]
    fn rotations_turn_the_same_way_as_glams() {
        assert!(unit_vec2(2.0).abs_diff_eq(Vec2::from_angle(2.0), 1e-6));
        assert!(plane_rotation(2.0).abs_diff_eq(DMat2::from_angle(2.0), 1e-12));
        assert!((angle_of(3.0 * unit_dvec2(-2.0)) + 2.0).abs() < 1e-12);
        assert!(rotation_x(2.0).abs_diff_eq(Quat::from_rotation_x(2.0), 1e-6));
        assert!(rotation_y(2.0).abs_diff_eq(Quat::from_rotation_y(2.0), 1e-6));
        assert!(rotation_y_matrix(2.0).abs_diff_eq(Mat3::from_rotation_y(2.0), 1e-6));
    }
}
