//! The sums that a ratio and its checks need.

use pfaffian_kernel::simd::{Lanes, Simd, WithSimd};

use crate::base::Number;

/// The Euclidean norm, without care for its range; NaN if an entry is.
pub(super) fn norm<T: Number>(x: &[T]) -> f64 {
    T::sum_of_squares(x).sqrt()
}

/// What one pass over a new row b, a column g of the inverse and the probe's y gives.
pub(super) struct Sums<T> {
    pub b_dot_g: T,
    pub y_dot_g: T,
    pub b_norm: f64,
    pub g_norm: f64,
}

pub(super) struct Pass<'a, T> {
    pub b: &'a [T],
    pub g: &'a [T],
    pub y: &'a [T],
}

impl<T: Number> WithSimd for Pass<'_, T> {
    type Output = Sums<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Sums<T> {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { b, g, y } = self;
        // Two of each sum hide the latency of the addition.
        let mut dots = [[[lanes.zero(); 2]; 2]; 2];
        let mut squares = [[lanes.zero(); 2]; 2];
        let chunks = b.chunks_exact(2 * width).zip(g.chunks_exact(2 * width));
        for ((b, g), y) in chunks.zip(y.chunks_exact(2 * width)) {
            for (k, top) in [0, width].into_iter().enumerate() {
                let (b, g) = (lanes.load(&b[top..]), lanes.load(&g[top..]));
                lanes.add_to_dot(g, b, &mut dots[k][0]);
                lanes.add_to_dot(g, lanes.load(&y[top..]), &mut dots[k][1]);
                squares[k] =
                    [lanes.mul_add(b, b, squares[k][0]), lanes.mul_add(g, g, squares[k][1])];
            }
        }
        let mut b_dot_g = lanes.finish_dot(dots[0][0]) + lanes.finish_dot(dots[1][0]);
        let mut y_dot_g = lanes.finish_dot(dots[0][1]) + lanes.finish_dot(dots[1][1]);
        let mut b_squares = lanes.total(lanes.add(squares[0][0], squares[1][0]));
        let mut g_squares = lanes.total(lanes.add(squares[0][1], squares[1][1]));
        for i in b.len() / (2 * width) * 2 * width..b.len() {
            (b_dot_g, y_dot_g) = (b_dot_g + b[i] * g[i], y_dot_g + y[i] * g[i]);
            b_squares += b[i].to_c64().norm_sqr();
            g_squares += g[i].to_c64().norm_sqr();
        }
        Sums { b_dot_g, y_dot_g, b_norm: b_squares.sqrt(), g_norm: g_squares.sqrt() }
    }
}
