//! Substitution with a unit lower triangle L that has contiguous columns, by halving.
//!
//! n² flops for each right side, nearly all on the kernel. The right sides are the columns of a
//! matrix with contiguous rows.

use ndarray::{ArrayView2, ArrayViewMut2, Axis, s};

use crate::base::{CONTIGUOUS, Floats, Multiplier, Number, Triangle, Update};
use crate::dense::level_two::add_columns;

/// The largest triangle that is not halved: a multiple of the microkernel's height.
const LEAF: usize = 24;

/// `x ← L⁻¹·x` for the lower side, and `x ← L⁻ᵀ·x` for the upper.
pub(super) fn substitute<T: Number>(
    multiplier: Multiplier<'_, Floats<T>>,
    side: Triangle,
    l: ArrayView2<'_, T>,
    mut x: ArrayViewMut2<'_, T>,
) {
    let (n, sides) = x.dim();
    if sides == 1 {
        return one_side(side, l, x.as_slice_mut().expect(CONTIGUOUS));
    }
    if n <= LEAF {
        return leaf(side, l, x.as_slice_mut().expect(CONTIGUOUS), sides);
    }
    let half = (n / 2).next_multiple_of(LEAF);
    let (top, bottom) = x.split_at(Axis(0), half);
    let top = (l.slice(s![..half, ..half]), top);
    let bottom = (l.slice(s![half.., half..]), bottom);
    let below = l.slice(s![half.., ..half]);
    let (mut first, link, mut second) = match side {
        Triangle::Lower => (top, below, bottom),
        Triangle::Upper => (bottom, below.reversed_axes(), top),
    };
    substitute(multiplier, side, first.0, first.1.view_mut());
    multiplier.multiply(second.1.view_mut(), link, first.1.view(), Update::Subtract);
    substitute(multiplier, side, second.0, second.1);
}

fn leaf<T: Number>(side: Triangle, l: ArrayView2<'_, T>, x: &mut [T], sides: usize) {
    let (n, mut weights) = (l.nrows(), [T::zero(); LEAF]);
    for known in 1..n {
        if side == Triangle::Lower {
            let (rows, target) = x.split_at_mut(known * sides);
            (0..known).for_each(|j| weights[j] = -l[[known, j]]);
            add_columns(&mut target[..sides], rows, sides, &weights[..known]);
        } else {
            let i = n - 1 - known;
            let (target, rows) = x[i * sides..].split_at_mut(sides);
            (0..known).for_each(|j| weights[j] = -l[[i + 1 + j, i]]);
            add_columns(target, rows, sides, &weights[..known]);
        }
    }
}

fn one_side<T: Number>(side: Triangle, l: ArrayView2<'_, T>, x: &mut [T]) {
    let below = |j: usize| &l.column(j).to_slice().expect(CONTIGUOUS)[j + 1..];
    for step in 0..x.len() {
        let j = if side == Triangle::Lower { step } else { x.len() - 1 - step };
        let (head, tail) = x.split_at_mut(j + 1);
        match side {
            Triangle::Lower => T::add_multiple(tail, -head[j], below(j)),
            Triangle::Upper => head[j] -= T::dot(tail, below(j)),
        }
    }
}
