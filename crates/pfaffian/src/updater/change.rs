//! A validated change to a skew matrix that is stored by columns.

use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use pfaffian_kernel::Update;

use crate::factorization::on_kernel;
use crate::float::{skewness, square};
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{Error, ErrorKind, Float, Options, Result, Triangle, allocate, validate};

#[derive(Clone)]
pub(super) enum Change<T> {
    /// New rows, which agree where they cross.
    Rows { indices: Vec<usize>, rows: Array2<T> },
    /// The rows u₀, v₀, u₁, v₁, … of an added Σ u·vᵀ − v·uᵀ.
    Pairs(Array2<T>),
}

#[cold]
pub(super) fn invalid(message: String) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}

pub(super) fn check_index(index: usize, n: usize) -> Result<()> {
    if index < n { Ok(()) } else { Err(invalid(format!("a {n}×{n} matrix has no row {index}"))) }
}

impl<T: Float> Change<T> {
    pub(super) fn rows(
        options: &Options,
        n: usize,
        indices: &[usize],
        given: ArrayView2<'_, T>,
    ) -> Result<Self> {
        let (k, (height, length)) = (indices.len(), given.dim());
        if (height, length) != (k, n) {
            return Err(invalid(format!(
                "the new rows are {height}×{length}, and must be {k}×{n}"
            )));
        }
        for (a, &index) in indices.iter().enumerate() {
            check_index(index, n)?;
            if indices[..a].contains(&index) {
                return Err(invalid(format!("row {index} is to be replaced twice")));
            }
        }
        let mut rows = allocate::from_fn(k, n, |a, j| given[[a, j]])?;
        // Each place above or on the diagonal where two new rows cross.
        let crossings = || {
            let all = (0..k).flat_map(|a| (0..k).map(move |b| (a, b)));
            all.map(|(a, b)| (a, indices[a], b, indices[b])).filter(|(_, i, _, j)| i <= j)
        };
        let is_unread = |i: usize, j: usize| {
            let is_trusted = |side| if side == Triangle::Upper { i < j } else { i > j };
            options.trust.is_some_and(|side| !is_trusted(side)) && indices.contains(&j)
        };
        let mut largest = 0.0f64;
        for ((a, j), entry) in rows.indexed_iter() {
            if !entry.is_finite() && !is_unread(indices[a], j) {
                return Err(validate::not_finite(indices[a], j));
            }
            largest = largest.max(entry.magnitude());
        }
        let pairs = crossings().map(|(a, i, b, j)| ([i, j], [given[[a, j]], given[[b, i]]]));
        // New rows are not the result of a solve, so they get no second bound.
        let reading = skewness::of_pairs(options, pairs, largest, &|_| 0.0)?;
        for (a, i, b, j) in crossings() {
            let upper = reading.upper_entry([rows[[a, j]], rows[[b, i]]]);
            (rows[[a, j]], rows[[b, i]]) =
                if i == j { Default::default() } else { (upper, -upper) };
        }
        Ok(Self::Rows { indices: indices.to_vec(), rows })
    }

    pub(super) fn low_rank(n: usize, factors: [ArrayView2<'_, T>; 2]) -> Result<Self> {
        let [(u_rows, k), (v_rows, v_columns)] = factors.map(|factor| factor.dim());
        if u_rows != n || (v_rows, v_columns) != (n, k) {
            return Err(invalid(format!(
                "U is {u_rows}×{k} and V is {v_rows}×{v_columns}; both must have {n} rows, and \
                 equally many columns"
            )));
        }
        let count = if n == 0 { 0 } else { k.saturating_mul(2) };
        let pairs = allocate::from_fn(count, n, |l, i| factors[l % 2][[i, l / 2]])?;
        match pairs.indexed_iter().find(|(_, entry)| !entry.is_finite()) {
            None => Ok(Self::Pairs(pairs)),
            Some(((l, i), _)) => {
                let (j, name) = (l / 2, ["U", "V"][l % 2]);
                let message = format!("entry [{i}, {j}] of {name} is NaN or infinite");
                Err(Error::new(ErrorKind::NotFinite, message).with_entry(i, j))
            }
        }
    }

    /// The rows u₀, v₀, u₁, v₁, … of the difference that this makes to `a`.
    pub(super) fn pairs(&self, a: &Array2<T>) -> Result<Array2<T>> {
        let (indices, rows) = match self {
            Self::Pairs(pairs) => return Ok(pairs.clone()),
            Self::Rows { indices, rows } => (indices, rows),
        };
        let mut pairs = allocate::filled(2 * indices.len(), a.nrows(), T::zero())?;
        for (l, &i) in indices.iter().enumerate() {
            pairs[[2 * l, i]] = T::one();
            let mut difference = pairs.row_mut(2 * l + 1);
            difference.assign(&rows.row(l));
            difference += &a.column(i);
            // Earlier rows have made the change where they cross this one.
            indices[..l].iter().for_each(|&j| difference[j] = T::zero());
        }
        Ok(pairs)
    }

    /// A changed copy of `a`.
    pub(super) fn applied_to(&self, options: &Options, a: &Array2<T>) -> Result<Array2<T>> {
        let n = a.nrows();
        let mut entries = allocate::with_capacity(n * n)?;
        entries.extend_from_slice(a.as_slice_memory_order().expect("the matrix is contiguous"));
        let mut a = Array2::from_shape_vec((n, n).f(), entries).expect("the shape is the same");
        match self {
            Self::Rows { indices, rows } => replace_rows(&mut a, indices, rows.view()),
            Self::Pairs(pairs) => {
                let partners = allocate::from_fn(pairs.nrows(), n, |l, j| {
                    if l % 2 == 0 { pairs[[l + 1, j]] } else { -pairs[[l - 1, j]] }
                })?;
                on_kernel(options, n, |multiplier| {
                    multiplier.multiply_lower(
                        a.view_mut(),
                        pairs.t(),
                        partners.view(),
                        Update::Add,
                    );
                    Ok(())
                })?;
                square::mirror_lower(a.view_mut());
                if !a.fold(true, |finite, entry| finite & entry.is_finite()) {
                    validate::elements(&Floats::new(), a.view(), None)?;
                }
            }
        }
        Ok(a)
    }
}

pub(super) fn replace_rows<T: Float>(
    a: &mut Array2<T>,
    indices: &[usize],
    rows: ArrayView2<'_, T>,
) {
    for (&i, row) in indices.iter().zip(rows.rows()) {
        a.slice_mut(s![.., i]).zip_mut_with(&row, |entry, &value| *entry = T::zero() - value);
        a.row_mut(i).assign(&row);
    }
}
