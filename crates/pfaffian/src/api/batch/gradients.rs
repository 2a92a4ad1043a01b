//! The Pfaffians of a batch, each with a matrix of derivatives from the same elimination.

use ndarray::{Array3, ArrayView3};

use super::share::{Part, among_threads, size_of_members};
use super::{fits_lanes, invalid, is_settled};
use crate::api::{Float, Options, factorization};
use crate::base::{CONTIGUOUS, Number, Result, Scaled, Triangle, Workspace, allocate};
use crate::dense::interleaved::inverse;
use crate::dense::ldl::{Derivative, Ldl};

/// The Pfaffians of a batch, and a matrix for each along the first axis.
type WithMatrices<T> = (Vec<Scaled<T>>, Array3<T>);

/// The Pfaffians of the matrices along the first axis, and their
/// [Pfaff-adjugates](crate::pfaffian_adjugate) P: the gradients, ∂pf/∂aᵢⱼ = Pⱼᵢ for i < j.
///
/// One elimination gives both, and a member may be singular.
///
/// ```
/// let batch = pfaffian::ndarray::array![[[0.0, 2.0], [-2.0, 0.0]], [[0.0, 0.0], [0.0, 0.0]]];
/// let (pfaffians, adjugates) = pfaffian::pfaffian_adjugate_batch(batch.view())?;
/// assert_eq!((pfaffians[1].value()?, adjugates[[1, 1, 0]]), (0.0, 1.0));
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// As for [`factorize`](crate::factorize), and [`OutOfRange`](crate::ErrorKind::OutOfRange) if the
/// largest entry of a result does not fit the type. The first member at fault is in
/// [`Error::batch_index`](crate::Error::batch_index). With [`Options::nan_for_invalid`] its matrix is
/// NaN instead, and so is its Pfaffian unless that was found.
pub fn pfaffian_adjugate_batch<T: Float>(batch: ArrayView3<'_, T>) -> Result<WithMatrices<T>> {
    Options::new().pfaffian_adjugate_batch(batch)
}

/// The Pfaffians of the skew matrices along the first axis, and their inverses: the gradients of the
/// logarithm, ∂ ln pf/∂aᵢⱼ = (A⁻¹)ⱼᵢ for i < j.
///
/// # Errors
///
/// As for [`pfaffian_adjugate_batch`], and [`Singular`](crate::ErrorKind::Singular) if a Pfaffian is
/// zero.
pub fn pfaffian_inverse_batch<T: Float>(batch: ArrayView3<'_, T>) -> Result<WithMatrices<T>> {
    Options::new().pfaffian_inverse_batch(batch)
}

impl Options {
    /// See [`pfaffian_adjugate_batch`].
    pub fn pfaffian_adjugate_batch<T: Float>(
        &self,
        batch: ArrayView3<'_, T>,
    ) -> Result<WithMatrices<T>> {
        T::gradient_batch(self, batch, Derivative::Adjugate)
    }

    /// See [`pfaffian_inverse_batch`].
    pub fn pfaffian_inverse_batch<T: Float>(
        &self,
        batch: ArrayView3<'_, T>,
    ) -> Result<WithMatrices<T>> {
        T::gradient_batch(self, batch, Derivative::Inverse)
    }
}

pub(in crate::api) fn gradients<T: Number>(
    options: &Options,
    batch: ArrayView3<'_, T>,
    derivative: Derivative,
) -> Result<WithMatrices<T>> {
    let (count, n) = (batch.dim().0, size_of_members(options, batch)?);
    let mut matrices = allocate::zeroed(count.saturating_mul(n * n))?;
    let job = Job { derivative, saturates: false };
    let task =
        |options: &Options, part: Part<'_, T>, memory: &mut _| job.run(options, part, memory);
    let pfaffians = among_threads(options, batch, &mut matrices, job.in_lanes(options, n), &task)?;
    Ok((pfaffians, Array3::from_shape_vec((count, n, n), matrices).expect(CONTIGUOUS)))
}

#[derive(Clone, Copy)]
pub(super) struct Job {
    pub derivative: Derivative,
    /// Whether a matrix that is out of range gives the nearest floats.
    pub saturates: bool,
}

impl Job {
    pub(super) fn in_lanes(self, options: &Options, n: usize) -> bool {
        self.derivative != Derivative::Second && fits_lanes(options, n, inverse::SIZES)
    }

    pub(super) fn run<T: Number>(
        self,
        options: &Options,
        Part { members, first, pfaffians, matrices }: Part<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<()> {
        let n = members.dim().1;
        if self.in_lanes(options, n) {
            let (triangle, buffer) =
                (options.trust.unwrap_or(Triangle::Upper), &mut workspace.panel);
            let results = (&mut *pfaffians, &mut *matrices);
            inverse::with_derivatives(members, triangle, self.derivative, results, buffer)?;
        }
        let len = self.derivative.rows(n) * n;
        for (k, (pfaffian, a)) in pfaffians.iter_mut().zip(members.outer_iter()).enumerate() {
            if is_settled(options, a, *pfaffian) {
                continue;
            }
            let (matrix, mut found) = (&mut matrices[k * len..][..len], None);
            let outcome = factorization::validated(options, a).and_then(|(a, triangle)| {
                // Scaled rows would make the terms of a second derivative huge, and they must cancel.
                let scales_rows = self.derivative != Derivative::Second;
                let factors = Ldl::with_scaling(&options.context, a.view(), triangle, scales_rows)?;
                found = Some(factors.pfaffian);
                let range = factors.write_derivative(&options.context, self.derivative, matrix)?;
                if self.saturates { Ok(()) } else { range }
            });
            if let Err(error) = outcome {
                let nan = invalid(options, error, first + k)?;
                matrix.fill(nan);
                found.get_or_insert(nan.into());
            }
            *pfaffian = found.unwrap_or_default();
        }
        Ok(())
    }
}
