//! Kitaev's Majorana number, M = sign(pf Aₚ · pf Aₐ).
//!
//! Aₚ and Aₐ are the Hamiltonian in the Majorana basis with periodic and antiperiodic ends; for a
//! ring of one cell, these are the Bloch matrices at k = 0 and π. The Pfaffian algorithms are
//! backward stable, so a computed sign is right when no perturbation of rounding size can make
//! the matrix singular. The Pfaffian's magnitude, a product of all the energies, cannot tell that;
//! the smallest energy can, and is bounded for both matrices before a sign is taken.

mod band_qr;
mod bdg;
mod gap;
mod listed;
mod source;
mod stored;

use ndarray::ArrayView2;
use num_traits::Signed;
use pfaffian::{Algorithm, AsMatrix, BigRational, Triangle};

use self::listed::Listed;
use self::source::Source;
pub(super) use self::source::check_entry;
use self::stored::{Layout, Stored};
use super::Boundary;
use super::TopologyOptions;
use super::options::Allowance;
use crate::{Error, ErrorKind, Result, Symmetry, linalg};

/// A gap below this many times ε·√n·‖A‖ is within the backward error of the Pfaffian.
const ROUNDING_FACTOR: f64 = 32.0;

/// The most rows in exact mode, which works on dense matrices.
const MAX_EXACT_ROWS: usize = 4096;

const BOUNDARIES: [Boundary; 2] = [Boundary::Periodic, Boundary::Antiperiodic];

/// The Majorana number: −1 for a topological superconductor and 1 for a trivial one.
///
/// The arguments are real skew matrices in the same Majorana basis: a ring with periodic and with
/// antiperiodic ends, or the Bloch matrices at k = 0 and π.
///
/// ```
/// use pfaffian_invariants::topology::majorana_number;
///
/// let (at_zero, at_pi) = ([[0.0, -3.0], [3.0, 0.0]], [[0.0, 1.0], [-1.0, 0.0]]);
/// assert_eq!(majorana_number(&at_zero, &at_pi)?, -1);
/// # Ok::<(), pfaffian_invariants::Error>(())
/// ```
///
/// # Errors
/// [`ErrorKind::ClosedGap`] if either matrix has an energy within rounding of zero;
/// [`ErrorKind::BrokenSymmetry`] if one is not skew; [`ErrorKind::InvalidArgument`] for sizes that
/// are odd or differ, and for entries that are not finite.
pub fn majorana_number(
    periodic: &(impl AsMatrix<Element = f64> + ?Sized),
    antiperiodic: &(impl AsMatrix<Element = f64> + ?Sized),
) -> Result<i32> {
    TopologyOptions::new().majorana_number(periodic, antiperiodic)
}

impl TopologyOptions {
    /// [`majorana_number`] with these options.
    ///
    /// # Errors
    /// As for [`majorana_number`].
    pub fn majorana_number(
        &self,
        periodic: &(impl AsMatrix<Element = f64> + ?Sized),
        antiperiodic: &(impl AsMatrix<Element = f64> + ?Sized),
    ) -> Result<i32> {
        let pair = [periodic.as_matrix(), antiperiodic.as_matrix()];
        self.majorana(common_size(pair)?, pair.map(Source::Dense), 0.0)
    }

    /// The Majorana number of two `n`×`n` matrices given as (row, column, value), in any order
    /// and from both triangles. Entries at the same place add up.
    ///
    /// Matrices that can be reordered into a band of half-width kd ≤ 32 take O(n·kd²) time and
    /// 3·n·kd floats. Others get a sparse factorization.
    ///
    /// # Errors
    /// As for [`majorana_number`], and [`ErrorKind::TooLarge`] past 2³⁰ floats for a band, or
    /// if the factors do not fit in memory.
    pub fn majorana_number_sparse(
        &self,
        n: usize,
        periodic: &[(usize, usize, f64)],
        antiperiodic: &[(usize, usize, f64)],
    ) -> Result<i32> {
        self.majorana(n, [periodic, antiperiodic].map(Source::Sparse), 0.0)
    }

    /// The Majorana number of two (kd + 1)×n arrays that hold `triangle` in LAPACK's band layout.
    ///
    /// A ring is a band when its sites are numbered 0, L − 1, 1, L − 2, …
    ///
    /// # Errors
    /// As for [`majorana_number_sparse`](Self::majorana_number_sparse).
    pub fn majorana_number_band(
        &self,
        periodic: &(impl AsMatrix<Element = f64> + ?Sized),
        antiperiodic: &(impl AsMatrix<Element = f64> + ?Sized),
        triangle: Triangle,
    ) -> Result<i32> {
        let pair = [periodic.as_matrix(), antiperiodic.as_matrix()];
        if pair.iter().any(|band| band.nrows() == 0) {
            return Err(Error::invalid("a band array needs a row for the diagonal"));
        }
        let n = equal_sizes(pair.map(|band| band.ncols()))?;
        self.majorana(n, pair.map(|band| Source::Band(band, triangle)), 0.0)
    }

    /// The proved Majorana number of two rational matrices.
    ///
    /// # Errors
    /// [`ErrorKind::ClosedGap`] if a Pfaffian is zero, and [`ErrorKind::BrokenSymmetry`] unless the
    /// matrices are exactly skew.
    pub fn majorana_number_rational(
        &self,
        periodic: &(impl AsMatrix<Element = BigRational> + ?Sized),
        antiperiodic: &(impl AsMatrix<Element = BigRational> + ?Sized),
    ) -> Result<i32> {
        let pair = [periodic.as_matrix(), antiperiodic.as_matrix()];
        check_even(common_size(pair)?)?;
        product_of_signs(pair, |a| match self.pfaffian.pfaffian(&a) {
            Ok(pfaffian) if pfaffian.is_positive() => Ok(1),
            Ok(pfaffian) if pfaffian.is_negative() => Ok(-1),
            Ok(_) => Err(zero_pfaffian()),
            Err(error) => Err(match (error.kind(), error.entry()) {
                (pfaffian::ErrorKind::NotSkew, Some((i, j))) => {
                    let miss = num_traits::ToPrimitive::to_f64(&(&a[[i, j]] + &a[[j, i]]).abs());
                    Error::broken(Symmetry::Skew, miss.unwrap_or(f64::INFINITY), 0.0)
                        .at_entry((i, j))
                }
                _ => error.into(),
            }),
        })
    }

    /// `uncertainty` is an error that the matrices are already known to carry.
    fn majorana(&self, n: usize, pair: [Source<'_>; 2], uncertainty: f64) -> Result<i32> {
        self.validate()?;
        check_even(n)?;
        let largest = try_both(pair, |source| source.largest_entry(n))?;
        if n == 0 {
            return Ok(1);
        }
        for (source, boundary) in pair.iter().zip(BOUNDARIES) {
            // Found without allocating, so that an absurd `n` costs nothing.
            if matches!(source, Source::Sparse(entries) if entries.len() < n / 2) {
                let message = "the gap is closed: the matrix has an empty row";
                let error = Error::new(ErrorKind::ClosedGap, message);
                return Err(error.with_size(0.0).in_matrix(boundary));
            }
        }
        if self.exact && n > MAX_EXACT_ROWS {
            let message = format!("exact mode takes at most {MAX_EXACT_ROWS} rows, not {n}");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let layout = match pair[0] {
            Source::Band(..) | Source::Sparse(_) if !self.exact => Layout::narrow(n, &pair)?,
            _ => Some(Layout::dense(n)?),
        };

        // One scale serves both: at a transition, a small Bloch matrix is nothing but rounding.
        let unit = power_of_two_near(largest[0].max(largest[1]));
        let [first, second] = pair.map(|source| source.row_sum_norm(n, unit));
        let norm = first.max(second);
        let allowed = Allowance::new(self, norm, unit);
        let rounding = ROUNDING_FACTOR * f64::EPSILON * (n as f64).sqrt();
        let threshold = self.gap_tolerance.max(rounding) * norm + uncertainty / unit;
        let refusal = |gap: f64, threshold: f64, miss: f64| {
            Error::closed_by_miss(gap * unit, threshold * unit, miss + uncertainty)
        };
        product_of_signs(pair, |source| {
            let Some(layout) = &layout else {
                let matrix = Listed::new(n, source, unit, allowed)?;
                let threshold = threshold + matrix.miss / unit;
                return gap::sign_of_listed(&self.pfaffian, &matrix, threshold)?
                    .map_err(|[gap, threshold]| refusal(gap, threshold, matrix.miss));
            };
            let mut matrix = Stored::new(layout, source)?;
            let miss = matrix.check_skew(allowed)?;
            if self.exact {
                return self.proved_sign(matrix.view(), miss);
            }
            matrix.keep_skew_part(unit);
            let threshold = threshold + miss / unit;
            match self.sign_if_gapped(matrix, threshold)? {
                Ok(sign) => Ok(sign),
                Err(gap) => Err(refusal(gap, threshold, miss)),
            }
        })
    }

    /// The sign of the Pfaffian, up to a factor that depends only on the layout, or else the gap
    /// that is not above `threshold`.
    fn sign_if_gapped(&self, matrix: Stored<'_>, threshold: f64) -> Result<Result<i32, f64>> {
        let pfaffian = if matrix.is_dense() {
            let elimination = self.pfaffian.clone().algorithm(Algorithm::Auto);
            if let Some(gap) = gap::of_dense(&elimination, matrix.view(), threshold)? {
                return Ok(Err(gap));
            }
            self.pfaffian.scaled_pfaffian(&matrix.view())?
        } else {
            let pfaffian = self.pfaffian.scaled_pfaffian_band(&matrix.view(), Triangle::Lower)?;
            if let Some(gap) = gap::of_band(matrix, pfaffian, threshold)? {
                return Ok(Err(gap));
            }
            pfaffian
        };
        if pfaffian.is_zero() {
            return Ok(Err(0.0));
        }
        Ok(Ok(pfaffian.sign() as i32))
    }

    /// Where rounding has left the two triangles different, they must agree on the sign.
    fn proved_sign(&self, a: ArrayView2<f64>, miss: f64) -> Result<i32> {
        let sign_of = |triangle| -> Result<i32> {
            let options = self.pfaffian.clone().trust(triangle);
            // An algorithm that the caller has named is one for integers.
            Ok(match options.certified_pfaffian(&a, SIGN_TOLERANCE) {
                Err(error) if error.kind() == pfaffian::ErrorKind::Unsupported => {
                    options.exact_pfaffian(&a)?.sign() as i32
                }
                proved => proved?.sign() as i32,
            })
        };
        let sign = sign_of(Triangle::Upper)?;
        if sign == 0 {
            return Err(zero_pfaffian());
        }
        if miss > 0.0 && sign_of(Triangle::Lower)? != sign {
            let message = "the gap is closed: the two triangles give Pfaffians of different sign";
            return Err(Error::new(ErrorKind::ClosedGap, message).with_size(miss));
        }
        Ok(sign)
    }
}

/// The sign of the Pfaffian of a sparse matrix of norm 1, from its strict `upper` triangle. Or else the gap,
/// and the threshold that it is not above, which is rounding plus `uncertainty`.
pub(super) fn sign_of_sparse(
    options: &pfaffian::Options,
    n: usize,
    upper: Vec<(usize, usize, f64)>,
    uncertainty: f64,
) -> Result<Result<i32, [f64; 2]>> {
    let rounding = ROUNDING_FACTOR * f64::EPSILON * (n as f64).sqrt();
    gap::sign_of_listed(options, &Listed { n, upper, miss: 0.0 }, rounding + uncertainty)
}

/// A relative error that leaves the sign as it is.
const SIGN_TOLERANCE: f64 = 0.5;

fn zero_pfaffian() -> Error {
    let message = "the gap is closed: the Pfaffian is exactly zero";
    Error::new(ErrorKind::ClosedGap, message).with_size(0.0)
}

/// Applies `work` to the periodic and the antiperiodic input, and says which of them failed.
fn try_both<T, U>(pair: [T; 2], mut work: impl FnMut(T) -> Result<U>) -> Result<[U; 2]> {
    let [periodic, antiperiodic] = pair;
    let mut run = |input, boundary| work(input).map_err(|error| error.in_matrix(boundary));
    match run(periodic, Boundary::Periodic) {
        Ok(first) => Ok([first, run(antiperiodic, Boundary::Antiperiodic)?]),
        // A closed gap is a result that sweeps record, so it must not hide invalid input.
        Err(closed) if closed.kind() == ErrorKind::ClosedGap => {
            match run(antiperiodic, Boundary::Antiperiodic) {
                Err(error) if error.kind() != ErrorKind::ClosedGap => Err(error),
                _ => Err(closed),
            }
        }
        Err(error) => Err(error),
    }
}

fn product_of_signs<T>(pair: [T; 2], sign: impl FnMut(T) -> Result<i32>) -> Result<i32> {
    Ok(try_both(pair, sign)?.iter().product())
}

fn common_size<T>(pair: [ArrayView2<T>; 2]) -> Result<usize> {
    equal_sizes(try_both(pair, |a| linalg::square_size(a, "the Hamiltonian"))?)
}

fn equal_sizes([periodic, antiperiodic]: [usize; 2]) -> Result<usize> {
    if periodic != antiperiodic {
        return Err(Error::invalid(format!(
            "the periodic matrix has size {periodic} but the antiperiodic one has size {antiperiodic}"
        )));
    }
    Ok(periodic)
}

fn check_even(n: usize) -> Result<()> {
    if n % 2 == 1 {
        return Err(Error::invalid(format!(
            "the matrices have the odd size {n}, but Majorana operators come in pairs"
        )));
    }
    Ok(())
}

/// A normal power of two, by which entries up to `largest` can be divided without overflow.
fn power_of_two_near(largest: f64) -> f64 {
    2f64.powi(largest.log2().clamp(-1000.0, 1000.0) as i32)
}
