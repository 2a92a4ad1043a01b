//! Finding and enforcing time reversal, which takes each hopping T to U·T*·U†.

use ndarray::Array2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::TightBinding;
use super::terms::Terms;
use crate::linalg::Matrix;
use crate::topology::{TopologyOptions, antiunitary};
use crate::{Error, Result, Symmetry};

/// A larger miss, as a fraction of the hoppings, is not put down to noise. That of a Wannier model which was
/// not symmetrised reaches about 1%.
const NEARLY_SYMMETRIC: f64 = 0.03;

/// The largest on-site energy that counts in that fraction, in units of the largest hopping.
const DEEPEST_LEVEL: f64 = 8.0;

/// A part of the hoppings that is below this fraction of them counts as absent, in a diagnosis.
const ABSENT: f64 = 1e-3;

/// Where the two spins of an orbital stand.
#[derive(Clone, Copy)]
enum SpinOrder {
    /// All up spins, and then all down spins.
    Blocks,
    /// Up and down for each orbital in turn.
    Interleaved,
}

const SPIN_ORDERS: [SpinOrder; 2] = [SpinOrder::Blocks, SpinOrder::Interleaved];

impl SpinOrder {
    /// The state of the other spin, and 1 if state `i` is up or −1 if it is down.
    fn partner(self, i: usize, n: usize) -> (usize, f64) {
        let other = match self {
            Self::Blocks => (i + n / 2) % n,
            Self::Interleaved => i ^ 1,
        };
        (other, if i < other { 1.0 } else { -1.0 })
    }

    /// i·σʸ on the spins.
    fn unitary(self, n: usize) -> Matrix {
        let mut unitary = Matrix::zeros((n, n));
        for i in 0..n {
            let (other, spin) = self.partner(i, n);
            unitary[[i, other]] = spin.into();
        }
        unitary
    }
}

impl TightBinding {
    /// The unitary U of time reversal T = U·K: i·σʸ on the spins, whether all up spins come first or the
    /// two alternate. It is the one that the hoppings miss by less.
    ///
    /// # Errors
    /// [`BrokenSymmetry`](crate::ErrorKind::BrokenSymmetry) if they miss both by more than 3%, in the root
    /// mean square or in the largest entry. The message says whether the model is magnetic or has no spin.
    pub fn time_reversal(&self) -> Result<Array2<Complex64>> {
        let n = self.orbitals();
        if n % 2 == 1 {
            let message =
                format!("the model has no spin: its {n} orbitals cannot form Kramers pairs");
            return Err(Error::of_symmetry(Symmetry::TimeReversal, f64::INFINITY, message)
                .with_remedy(NEEDS_SPIN));
        }
        let (terms, unit) = without_mean_energy(&self.terms);
        let whole = Size::of(&without_deep_levels(terms.clone()), |t, i, j| t[[i, j]]);
        let [blocks, interleaved] = SPIN_ORDERS.map(|order| {
            let miss = Size::of(&terms, |t, i, j| {
                let ((row, first), (column, second)) = (order.partner(i, n), order.partner(j, n));
                t[[i, j]] - t[[row, column]].conj() * (first * second)
            });
            (miss.fraction_of(whole), miss.largest, order)
        });
        let (fraction, miss, order) = if interleaved.0 < blocks.0 { interleaved } else { blocks };
        if fraction <= NEARLY_SYMMETRIC {
            return Ok(order.unitary(n));
        }

        let is_absent = |part: Size| part.fraction_of(whole) < ABSENT;
        let is_real = is_absent(Size::of(&terms, |t, i, j| t[[i, j]].im.into()));
        let keeps_spins_apart = SPIN_ORDERS.into_iter().any(|order| {
            let flips = |i, j| order.partner(i, n).1 != order.partner(j, n).1;
            is_absent(Size::of(&terms, |t, i, j| t[[i, j]] * f64::from(flips(i, j))))
        });
        let (cause, remedy) = match is_real && !keeps_spins_apart {
            true => (
                "has no spin, or is magnetic without spin-orbit coupling: its hoppings are real, and",
                NEEDS_SPIN,
            ),
            false => ("is magnetic, or has no spin: its hoppings", NEEDS_SYMMETRY),
        };
        let message = format!(
            "the model {cause} miss time reversal by {:.1}% or more in either order of spins, where {}% \
             passes as noise",
            100.0 * fraction,
            100.0 * NEARLY_SYMMETRIC
        );
        Err(Error::of_symmetry(Symmetry::TimeReversal, miss * unit, message).with_remedy(remedy))
    }

    /// The mean of the model and its image under T = `time_reversal`·K, for all orbitals or one cell of them.
    ///
    /// Any model is accepted, however far from symmetric, and the result's index is that of the mean alone.
    ///
    /// # Errors
    /// If the matrix is not unitary, T² is not −1, or the size does not fit.
    pub fn symmetrized(
        &self,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
    ) -> Result<Self> {
        let tolerance = TopologyOptions::new().symmetry_tolerance;
        let unitary =
            antiunitary::time_reversal(time_reversal.as_matrix(), self.orbitals(), tolerance)?;
        let terms = self.terms.clone().plus(-0.5, &miss(&self.terms, &unitary));
        Ok(Self { dimension: self.dimension, terms })
    }
}

const NEEDS_SPIN: &str =
    "a Z₂ index needs both spins and spin-orbit coupling, which for Wannier90 is spinors = true";

const NEEDS_SYMMETRY: &str = "a Z₂ index needs time reversal; if the orbitals are not pairs of opposite \
    spin, pass their own time-reversal matrix to the library";

/// H less its image.
pub(super) fn miss(terms: &Terms, unitary: &Matrix) -> Terms {
    terms.map(|hopping| hopping - antiunitary::transform(unitary.view(), hopping.view()))
}

/// The terms in a unit near their largest, less the multiple of the identity, which would dilute a miss.
fn without_mean_energy(terms: &Terms) -> (Terms, f64) {
    let unit = terms.largest_part().max(f64::MIN_POSITIVE);
    let mut terms = terms.map(|hopping| hopping / unit);
    if let Some(on_site) = terms.halves.get_mut(&[0; 3]) {
        let mean = on_site.diag().sum() / terms.orbitals as f64;
        on_site.diag_mut().mapv_inplace(|z| z - mean);
    }
    (terms, unit)
}

/// Caps the on-site energies, since a level far from all others would dilute a miss too.
fn without_deep_levels(mut terms: Terms) -> Terms {
    let levels =
        terms.halves.get_mut(&[0; 3]).map(|on_site| on_site.diag_mut().map_mut(std::mem::take));
    let hopping = Size::of(&terms, |t, i, j| t[[i, j]]).largest;
    // The on-site matrix is stored halved.
    let most = if hopping > 0.0 { DEEPEST_LEVEL * hopping / 2.0 } else { f64::INFINITY };
    if let Some((on_site, levels)) = terms.halves.get_mut(&[0; 3]).zip(levels) {
        on_site
            .diag_mut()
            .assign(&levels.mapv(|level| Complex64::from(level.re.clamp(-most, most))));
    }
    terms
}

/// Two measures of some part of the hoppings.
#[derive(Clone, Copy)]
struct Size {
    frobenius: f64,
    largest: f64,
}

impl Size {
    fn of(terms: &Terms, part: impl Fn(&Matrix, usize, usize) -> Complex64) -> Self {
        let (mut squares, mut largest) = (0.0, 0.0f64);
        for (&vector, hopping) in &terms.halves {
            // The on-site matrix is stored halved, and any other stands for two.
            let (scale, copies) = if vector == [0; 3] { (4.0, 1.0) } else { (1.0, 2.0) };
            for (i, j) in ndarray::indices(hopping.dim()) {
                let square = scale * part(hopping, i, j).norm_sqr();
                (squares, largest) = (squares + copies * square, largest.max(square));
            }
        }
        Self { frobenius: squares.sqrt(), largest: largest.sqrt() }
    }

    /// By the measure that makes it larger.
    fn fraction_of(self, whole: Self) -> f64 {
        let fraction = |part: f64, whole: f64| part / whole.max(f64::MIN_POSITIVE);
        fraction(self.frobenius, whole.frobenius).max(fraction(self.largest, whole.largest))
    }
}
