//! The block triangular form: the strongly connected components of the graph of entries that are not
//! zero, by two depth-first searches, in O(n²).
//!
//! Rounding errors then stay inside the diagonal blocks, so a triangular matrix, however it is
//! permuted, keeps the accuracy of its diagonal.

use ndarray::ArrayView2;

use crate::base::Number;

/// The indices of each diagonal block, in an order that makes the matrix block upper triangular.
pub(crate) fn diagonal_blocks<T: Number>(a: ArrayView2<'_, T>) -> Vec<Vec<usize>> {
    let n = a.nrows();
    // A full matrix is spared the searches, since each index is joined both ways to one just before it.
    let is_joined = |i: usize, j: usize| !a[[i, j]].is_zero() && !a[[j, i]].is_zero();
    if n > 0 && (1..n).all(|i| (i.saturating_sub(4)..i).rev().any(|j| is_joined(i, j))) {
        return vec![(0..n).collect()];
    }
    let mut seen = vec![false; n];
    let finished: Vec<_> = (0..n).rev().flat_map(|root| search(a, root, &mut seen)).collect();
    seen.fill(false);
    let blocks = finished.into_iter().rev().map(|root| search(a.t(), root, &mut seen));
    let sorted = |mut block: Vec<usize>| {
        block.sort_unstable();
        block
    };
    blocks.filter(|block| !block.is_empty()).map(sorted).collect()
}

/// The indices not yet seen that can be reached from `root`, in the order they are finished.
fn search<T: Number>(a: ArrayView2<'_, T>, root: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut finished, mut path) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root], true) {
        path.push((root, 0..a.ncols()));
    }
    while let Some((i, candidates)) = path.last_mut() {
        let i = *i;
        if let Some(j) = candidates.find(|&j| !seen[j] && !a[[i, j]].is_zero()) {
            seen[j] = true;
            path.push((j, 0..a.ncols()));
        } else {
            finished.push(i);
            path.pop();
        }
    }
    finished
}
