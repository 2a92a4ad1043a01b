//! Exact and symbolic matrices.

mod agreement;
mod cases;
#[path = "../common/mod.rs"]
mod common;
mod control;
mod floats;
mod large;
mod rings;
mod terms;

use pfaffian::ndarray::{Array2, ArrayView2};
use pfaffian::ring::Ring;
use pfaffian::{Algorithm, BigInt, Options};
use rand::Rng;
use rand::rngs::SmallRng;

fn by(algorithm: Algorithm) -> Options {
    Options::new().algorithm(algorithm)
}

/// Of either sign, with up to `bits` bits.
fn random_integer(rng: &mut SmallRng, bits: usize) -> BigInt {
    let bytes: Vec<u8> = (0..=bits / 8).map(|_| rng.random()).collect();
    BigInt::from_signed_bytes_le(&bytes) >> (7 - bits % 8)
}

fn product<R: Ring>(
    ring: &R,
    x: ArrayView2<'_, R::Element>,
    y: ArrayView2<'_, R::Element>,
) -> Array2<R::Element> {
    Array2::from_shape_fn((x.nrows(), y.ncols()), |(i, j)| {
        let terms = x.row(i).into_iter().zip(y.column(j));
        terms.fold(ring.zero(), |sum, (x, y)| ring.add(&sum, &ring.mul(x, y)))
    })
}

/// M·B·Mᵀ for blocks of `values` in B and a random M of determinant 1, so its Pfaffian is their
/// product. With `mixing` near n it is sparse, and with 6·n full.
fn planted<R: Ring>(
    ring: &R,
    rng: &mut SmallRng,
    values: &[R::Element],
    mixing: usize,
) -> Array2<R::Element> {
    let n = 2 * values.len();
    let block = |i: usize, j| if i ^ 1 == j { values[i / 2].clone() } else { ring.zero() };
    let mut a = common::skew_from(ring, n, block);
    for _ in 0..mixing {
        let (i, shift) = (rng.random_range(0..n), rng.random_range(1..n));
        let (j, negate) = ((i + shift) % n, rng.random());
        for k in (0..n).filter(|&k| k != i) {
            let (x, y) = (&a[[i, k]], &a[[j, k]]);
            a[[i, k]] = if negate { ring.sub(x, y) } else { ring.add(x, y) };
            a[[k, i]] = ring.neg(&a[[i, k]]);
        }
    }
    a
}

/// A Kasteleyn matrix of the grid, whose Pfaffian counts its domino tilings.
fn grid<R: Ring>(ring: &R, rows: usize, columns: usize) -> Array2<R::Element> {
    common::skew_from(ring, rows * columns, |i, j| match j - i {
        1 if j % columns != 0 => ring.one(),
        step if step == columns => {
            ring.integer(if (i % columns).is_multiple_of(2) { 1 } else { -1 })
        }
        _ => ring.zero(),
    })
}
