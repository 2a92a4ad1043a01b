//! Expansion by minors, a row at a time. With m(S) the minor of the first |S| rows in the columns S:
//!
//! ```text
//! m(S) = Σ_{j∈S} (−1)^(members of S above j) · a[|S| − 1, j] · m(S without j)
//! ```
//!
//! Works in any commutative ring, in at most n·2ⁿ⁻¹ multiplications and far fewer for a sparse
//! matrix. Every intermediate is a minor, so symbolic entries do not swell. The characteristic
//! polynomial expands t·I − A, with a polynomial in t for each minor.

use std::collections::BTreeMap;

use ndarray::ArrayView2;

use super::{entries, negated_if};
use crate::ring::Ring;
use crate::{Error, ErrorKind, Options, Result, allocate};

/// A set of columns is the bits of a word.
pub(super) const MAX_SIZE: usize = 64;
/// Minors of one size that may be held: enough for a dense 22×22 matrix.
const MAX_MINORS: usize = 1 << 20;

/// Coefficients by rising power of t, for each set of columns whose minor is not known to vanish.
type Minors<E> = BTreeMap<u64, Vec<E>>;

pub(super) fn determinant<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<R::Element> {
    let whole = minors(options, ring, a, false, None)?.pop_first();
    Ok(whole.map_or_else(|| ring.zero(), |(_, mut minor)| minor.swap_remove(0)))
}

pub(super) fn charpoly<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    let (_, whole) = minors(options, ring, a, true, None)?.pop_first().expect("tⁿ is a term");
    Ok(whole.into_iter().rev().collect())
}

pub(super) fn adjugate<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    check_size(a.nrows())?;
    let mut adjugate = allocate::filled(a.nrows(), a.nrows(), ring.zero())?;
    for i in 0..a.nrows() {
        for (columns, mut minor) in minors(options, ring, a, false, Some(i))? {
            let j = columns.trailing_ones() as usize;
            adjugate[[j, i]] = negated_if(ring, (i + j) % 2 == 1, minor.swap_remove(0));
        }
    }
    Ok(entries(adjugate))
}

/// The largest minors of A, or of t·I − A, in all rows but the `omitted` one.
fn minors<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    characteristic: bool,
    omitted: Option<usize>,
) -> Result<Minors<R::Element>> {
    let n = a.nrows();
    check_size(n)?;
    let is_on_diagonal = |i, j| characteristic && i == j;
    let support = |i: usize| {
        let used = (0..n).filter(|&j| is_on_diagonal(i, j) || !ring.is_zero(&a[[i, j]]));
        used.fold(0u64, |set, j| set | 1 << j)
    };
    let rows: Vec<_> = (0..n).filter(|&i| Some(i) != omitted).map(|i| (i, support(i))).collect();
    let mut minors = Minors::from([(0, vec![ring.one()])]);
    for (done, &(i, support)) in rows.iter().enumerate() {
        // A column that no later row can take must be taken by now, which keeps bands cheap.
        let later = rows[done + 1..].iter().fold(0, |set, row| set | row.1);
        let is_viable =
            |set: u64| n - (set | later).count_ones() as usize <= usize::from(omitted.is_some());
        let mut larger = Minors::new();
        for (set, minor) in minors {
            options.report(done, rows.len())?;
            for j in (0..n).filter(|&j| (support & !set) >> j & 1 == 1 && is_viable(set | 1 << j)) {
                let is_odd = (set >> j).count_ones() % 2 == 1;
                let sum = larger.entry(set | 1 << j).or_default();
                let len = minor.len() + usize::from(is_on_diagonal(i, j));
                sum.resize_with(len.max(sum.len()), || ring.zero());
                let entry = negated_if(ring, is_odd != characteristic, a[[i, j]].clone());
                for (power, term) in minor.iter().enumerate().filter(|term| !ring.is_zero(term.1)) {
                    ring.add_assign(&mut sum[power], &ring.mul(&entry, term));
                    if is_on_diagonal(i, j) {
                        let term = negated_if(ring, is_odd, term.clone());
                        ring.add_assign(&mut sum[power + 1], &term);
                    }
                }
            }
            if larger.len() > MAX_MINORS {
                return Err(too_large(format!("{MAX_MINORS} minors at a time")));
            }
        }
        minors = larger;
    }
    Ok(minors)
}

fn check_size(n: usize) -> Result<()> {
    if n > MAX_SIZE { Err(too_large(format!("{MAX_SIZE} rows"))) } else { Ok(()) }
}

fn too_large(limit: String) -> Error {
    let message = format!("laplace takes at most {limit}, and this matrix has more; use berkowitz");
    Error::new(ErrorKind::TooLarge, message)
}
