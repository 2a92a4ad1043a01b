//! Band and sparse matrices of floats.

use std::cell::LazyCell;
use std::collections::HashMap;

use ndarray::ArrayView2;

use super::{AsMatrix, Float, Options, skewness};
use crate::base::{
    Algorithm, Error, ErrorKind, Number, Result, Scaled, Triangle, allocate, not_finite,
};
use crate::sparse::compressed::{self, Pair};
use crate::sparse::{self, MAX_SIZE};

impl Options {
    /// The Pfaffian of a band matrix, in O(n·kd²) time and O(kd²) memory.
    ///
    /// `band` is (kd + 1)×n, in LAPACK's layout: entry `[i, j]` of the matrix is `band[[kd + i − j,
    /// j]]` for the upper triangle and `band[[i − j, j]]` for the lower. The diagonal's row and the
    /// corner outside the matrix are never read, and kd may be n or more.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let band = [[f64::NAN, 2.0, 7.0, 3.0], [0.0; 4]];
    /// assert_eq!(Options::new().scaled_pfaffian_band(&band, Triangle::Upper)?.value()?, 6.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `band` has no rows, or an entry is not finite, which the error names by its place in the
    /// matrix. Otherwise as for [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse).
    pub fn scaled_pfaffian_band<T: Float>(
        &self,
        band: &(impl AsMatrix<Element = T> + ?Sized),
        triangle: Triangle,
    ) -> Result<Scaled<T>> {
        (T::routines().band)(self, band.as_matrix(), triangle)
    }

    /// The Pfaffian of the n×n matrix with these `(row, column, value)` entries, counted from 0.
    ///
    /// Give both triangles, which are checked against each other, or [trust](Self::trust) one.
    /// Entries may come in any order, and those for the same place add up. The rows are reordered
    /// into a band, so a periodic chain takes time linear in n.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let ring = [(0, 1, 2.0), (1, 2, 5.0), (2, 3, 3.0), (0, 3, 1.0)];
    /// let pf = Options::new().trust(Triangle::Upper).scaled_pfaffian_sparse(4, &ring)?;
    /// assert_eq!(pf.value()?, 11.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is n or more, or the matrix is not finite and skew-symmetric.
    /// [`ErrorKind::TooLarge`] if n is 2³² or more, or the elimination would have to hold more than
    /// 32,768 rows at once. [`ErrorKind::Unsupported`] for any algorithm but Parlett–Reid, and
    /// [`ErrorKind::Inaccurate`] if its entries grow so much that half their digits are lost.
    pub fn scaled_pfaffian_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Scaled<T>> {
        (T::routines().sparse)(self, n, entries)
    }
}

pub(super) fn of_band<T: Number>(
    options: &Options,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Scaled<T>> {
    check(options, band.ncols())?;
    sparse::of_band(&options.context, band, triangle)
}

pub(super) fn of_entries<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Scaled<T>> {
    check(options, n)?;
    let upper = upper_triangle(options, merged(options, n, entries)?)?;
    compressed::pfaffian(&options.context, n, upper)
}

fn check(options: &Options, n: usize) -> Result<()> {
    options.check()?;
    if n > MAX_SIZE {
        let message =
            format!("a band or sparse matrix may have at most {MAX_SIZE} rows, and this has {n}");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid) {
        let chosen = options.algorithm;
        let message =
            format!("{chosen} needs a dense matrix; for a band or sparse one use parlett-reid");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

/// The finite entries that are to be read, in order, with duplicates added up.
fn merged<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Vec<Pair<T>>> {
    let mut pairs = allocate::with_capacity(entries.len())?;
    for &(i, j, value) in entries {
        if i.max(j) >= n {
            let message = format!("entry [{i}, {j}] lies outside the {n}×{n} matrix");
            return Err(Error::invalid(message).with_entry(i, j));
        }
        let only_if = |present: bool| if present { value } else { T::zero() };
        let (upper, lower) = match options.trust {
            None => (only_if(i <= j), only_if(i >= j)),
            Some(Triangle::Upper) => (only_if(i < j), T::zero()),
            Some(Triangle::Lower) => (T::zero(), only_if(i > j)),
        };
        if !(upper.is_zero() && lower.is_zero()) {
            pairs.push(Pair { i: i.min(j) as u32, j: i.max(j) as u32, upper, lower });
        }
    }
    // Stable, so that both triangles add their duplicates in the same order.
    pairs.sort_by_key(|pair| u64::from(pair.i) << 32 | u64::from(pair.j));
    pairs.dedup_by(|next, sum| {
        let is_same = (next.i, next.j) == (sum.i, sum.j);
        if is_same {
            (sum.upper, sum.lower) = (sum.upper + next.upper, sum.lower + next.lower);
        }
        is_same
    });
    match pairs.iter().find(|pair| !(pair.upper.is_finite() && pair.lower.is_finite())) {
        Some(pair) if pair.upper.is_finite() => Err(not_finite(pair.j as _, pair.i as _)),
        Some(pair) => Err(not_finite(pair.i as _, pair.j as _)),
        None => Ok(pairs),
    }
}

/// The pairs off the diagonal that are not zero, with the value to use in `upper`.
fn upper_triangle<T: Number>(options: &Options, mut pairs: Vec<Pair<T>>) -> Result<Vec<Pair<T>>> {
    let size = |pair: &Pair<T>| pair.upper.magnitude().max(pair.lower.magnitude());
    // The number of rows may still be far above that of the entries.
    let row_sizes = LazyCell::new(|| {
        let mut sizes = HashMap::<usize, f64>::new();
        for (row, entry) in pairs.iter().flat_map(|p| [(p.i, p.upper), (p.j, p.lower)]) {
            let size = sizes.entry(row as usize).or_default();
            *size = entry.magnitude().max(*size);
        }
        sizes
    });
    let places = pairs.iter().map(|p| ([p.i as usize, p.j as usize], [p.upper, p.lower]));
    let largest = pairs.iter().map(size).fold(0.0, f64::max);
    let reading = skewness::of_pairs(options, places, largest, &|i| row_sizes[&i])?;
    drop(row_sizes);
    pairs.retain_mut(|pair| {
        pair.upper = reading.upper_entry([pair.upper, pair.lower]);
        pair.i != pair.j && !pair.upper.is_zero()
    });
    pairs.shrink_to_fit();
    Ok(pairs)
}
