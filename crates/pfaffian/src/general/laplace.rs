//! Expansion by minors, a row at a time. With m(S) the minor of the first |S| rows in the columns S:
//!
//! ```text
//! m(S) = Σ_{j∈S} (−1)^(members of S above j) · a[|S| − 1, j] · m(S without j)
//! ```
//!
//! Works in any commutative ring, in at most n·2ⁿ⁻¹ multiplications and far fewer for a sparse
//! matrix. Every intermediate is a minor, so symbolic entries do not swell. The characteristic
//! polynomial expands t·I − A, with a polynomial in t for each minor.

use std::collections::HashMap;

use ndarray::ArrayView2;

use crate::base::{
    Context, Error, ErrorKind, Quantity, Result, Ring, allocate, into_entries, negated_if,
};

/// A set of columns is the bits of a word.
pub(crate) const MAX_SIZE: usize = 64;
/// Minors of one size that may be held: enough for a dense 22×22 matrix.
const MAX_MINORS: usize = 1 << 20;

/// Coefficients by rising power of t, for each set of columns whose minor is not known to vanish.
type Minors<E> = Vec<(u64, Vec<E>)>;

/// The determinant, the characteristic polynomial or the adjugate.
pub(crate) fn solve<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    quantity: Quantity,
) -> Result<Vec<R::Element>> {
    if a.nrows() > MAX_SIZE {
        return Err(too_large(format!("{MAX_SIZE} rows")));
    } else if !quantity.is_matrix() {
        let whole = minors(context, ring, a, quantity == Quantity::Charpoly, None)?.pop();
        return Ok(whole.map_or_else(|| vec![ring.zero()], |(_, c)| c.into_iter().rev().collect()));
    }
    let mut adjugate = allocate::filled(a.nrows(), a.nrows(), ring.zero())?;
    for i in 0..a.nrows() {
        for (columns, mut minor) in minors(context, ring, a, false, Some(i))? {
            let j = columns.trailing_ones() as usize;
            adjugate[[j, i]] = negated_if(ring, (i + j) % 2 == 1, minor.swap_remove(0));
        }
    }
    Ok(into_entries(adjugate))
}

/// The largest minors of A, or of t·I − A, in all rows but the `omitted` one.
fn minors<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    characteristic: bool,
    omitted: Option<usize>,
) -> Result<Minors<R::Element>> {
    let n = a.nrows();
    let is_on_diagonal = |i, j| characteristic && i == j;
    let support = |i: usize| {
        let used = (0..n).filter(|&j| is_on_diagonal(i, j) || !ring.is_zero(&a[[i, j]]));
        used.fold(0u64, |set, j| set | 1 << j)
    };
    let rows: Vec<_> = (0..n).filter(|&i| Some(i) != omitted).map(|i| (i, support(i))).collect();
    let mut minors = vec![(0, vec![ring.one()])];
    for (done, &(i, support)) in rows.iter().enumerate() {
        // A column that no later row can take must be taken by now, which keeps bands cheap.
        let later = rows[done + 1..].iter().fold(0, |set, row| set | row.1);
        let is_viable =
            |set: u64| n - (set | later).count_ones() as usize <= usize::from(omitted.is_some());
        let (mut larger, mut places) = (Minors::new(), HashMap::new());
        for (set, minor) in minors {
            context.report(done, rows.len())?;
            for j in (0..n).filter(|&j| (support & !set) >> j & 1 == 1 && is_viable(set | 1 << j)) {
                let is_odd = (set >> j).count_ones() % 2 == 1;
                let place = *places.entry(set | 1 << j).or_insert(larger.len());
                if place == larger.len() {
                    larger.push((set | 1 << j, Vec::new()));
                }
                let sum = &mut larger[place].1;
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

fn too_large(limit: String) -> Error {
    let message = format!("laplace takes at most {limit}, and this matrix has more; use berkowitz");
    Error::new(ErrorKind::TooLarge, message)
}
