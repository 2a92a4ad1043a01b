//! A validated change to a skew matrix that is stored by columns.

use ndarray::{Array2, ArrayView2, s};

use crate::base::{
    CONTIGUOUS, Context, Floats, Number, Result, Triangle, allocate, are_finite, check_finite,
    entries_mut, mirror_lower, square,
};
use crate::dense::ldl::on_kernel;
use crate::dense::skew_update::Pairs;

#[derive(Clone)]
pub(crate) enum Change<T> {
    /// New rows, which agree where they cross.
    Rows { indices: Vec<usize>, rows: Array2<T> },
    /// The rows u₀, v₀, u₁, v₁, … of an added Σ u·vᵀ − v·uᵀ.
    Pairs(Array2<T>),
}

impl<T: Number> Change<T> {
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
            (0..a.nrows()).for_each(|j| difference[j] = rows[[l, j]] + a[[j, i]]);
            // Earlier rows have made the change where they cross this one.
            indices[..l].iter().for_each(|&j| difference[j] = T::zero());
        }
        Ok(pairs)
    }

    /// A changed copy of `a`.
    pub(super) fn applied_to(&self, context: &Context, a: &Array2<T>) -> Result<Array2<T>> {
        let n = a.nrows();
        let mut entries = allocate::with_capacity(n * n)?;
        entries.extend_from_slice(a.as_slice_memory_order().expect(CONTIGUOUS));
        let mut a = square(entries).reversed_axes();
        match self {
            Self::Rows { indices, rows } => replace_rows(&mut a, indices, rows.view()),
            Self::Pairs(pairs) => {
                let (depth, entries) = (pairs.nrows(), pairs.as_slice().expect(CONTIGUOUS));
                let pairs = Pairs { entries, stride: n, depth };
                on_kernel(context, n, |kernel| {
                    pairs.add_to(kernel, 0..n, Triangle::Lower, a.view_mut())
                })?;
                mirror_lower(&Floats::new(), a.view_mut());
                if !are_finite(entries_mut(&mut a)) {
                    check_finite(a.view(), None)?;
                }
            }
        }
        Ok(a)
    }
}

pub(super) fn replace_rows<T: Number>(
    a: &mut Array2<T>,
    indices: &[usize],
    rows: ArrayView2<'_, T>,
) {
    for (&i, row) in indices.iter().zip(rows.rows()) {
        a.slice_mut(s![.., i]).zip_mut_with(&row, |entry, &value| *entry = T::zero() - value);
        a.row_mut(i).assign(&row);
    }
}
