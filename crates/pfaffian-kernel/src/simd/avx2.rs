//! The microkernel's inner loop for AVX2.
//!
//! It needs all sixteen registers. Given it in Rust, the compiler spills a sum and halves the speed.

use std::arch::asm;
use std::arch::x86_64::__m256;

#[rustfmt::skip]
macro_rules! one_column {
    ($broadcast:literal, $fma:literal, $right:literal, $offset:literal, $first:literal, $second:literal, $third:literal) => {
        concat!(
            $broadcast, " {factor}, [{right} + ", $right, " + ", $offset, " * {size}]\n",
            $fma, " {", $first, "}, {a}, {factor}\n",
            $fma, " {", $second, "}, {b}, {factor}\n",
            $fma, " {", $third, "}, {c}, {factor}\n",
        )
    };
}

/// One outer product, of operands that lie these many bytes after the pointers.
#[rustfmt::skip]
macro_rules! outer {
    ($broadcast:literal, $fma:literal, $left:literal, $right:literal) => {
        concat!(
            "vmovups {a}, [{left} + ", $left, "]\n",
            "vmovups {b}, [{left} + ", $left, " + 32]\n",
            "vmovups {c}, [{left} + ", $left, " + 64]\n",
            one_column!($broadcast, $fma, $right, 0, 0, 1, 2),
            one_column!($broadcast, $fma, $right, 1, 3, 4, 5),
            one_column!($broadcast, $fma, $right, 2, 6, 7, 8),
            one_column!($broadcast, $fma, $right, 3, 9, 10, 11),
        )
    };
}

/// Adds `depth` products of three vectors at `left` with four reals at `right`. The pointers advance
/// by `steps` bytes. If `SKEW`, each is a pair of products as for [`Tile::add_skew`](super::Tile).
///
/// # Safety
///
/// The processor must have AVX2 and FMA, `depth` must not be 0, and the operands must be readable.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) unsafe fn add_product<const SKEW: bool, R>(
    sums: &mut [[__m256; 3]; 4],
    left: *const R,
    right: *const R,
    depth: usize,
    steps: [usize; 2],
) {
    macro_rules! run {
        ($($body:expr),*) => {
            // SAFETY: the caller's promise; nothing but the named registers is written.
            unsafe {
                asm!(
                    ".p2align 5",
                    "2:",
                    $($body,)*
                    "add {left}, {left_step}",
                    "add {right}, {right_step}",
                    "dec {depth}",
                    "jnz 2b",
                    inout(ymm_reg) sums[0][0], inout(ymm_reg) sums[0][1], inout(ymm_reg) sums[0][2],
                    inout(ymm_reg) sums[1][0], inout(ymm_reg) sums[1][1], inout(ymm_reg) sums[1][2],
                    inout(ymm_reg) sums[2][0], inout(ymm_reg) sums[2][1], inout(ymm_reg) sums[2][2],
                    inout(ymm_reg) sums[3][0], inout(ymm_reg) sums[3][1], inout(ymm_reg) sums[3][2],
                    a = out(ymm_reg) _, b = out(ymm_reg) _, c = out(ymm_reg) _,
                    factor = out(ymm_reg) _,
                    left = inout(reg) left => _, right = inout(reg) right => _,
                    depth = inout(reg) depth => _,
                    left_step = in(reg) steps[0], right_step = in(reg) steps[1],
                    size = const size_of::<R>(),
                    options(nostack, readonly),
                )
            }
        };
    }
    match (size_of::<R>(), SKEW) {
        (8, false) => run!(outer!("vbroadcastsd", "vfmadd231pd", 0, 0)),
        (_, false) => run!(outer!("vbroadcastss", "vfmadd231ps", 0, 0)),
        (8, true) => run!(
            outer!("vbroadcastsd", "vfmadd231pd", 0, 96),
            outer!("vbroadcastsd", "vfnmadd231pd", 96, 0)
        ),
        (_, true) => run!(
            outer!("vbroadcastss", "vfmadd231ps", 0, 96),
            outer!("vbroadcastss", "vfnmadd231ps", 96, 0)
        ),
    }
}
