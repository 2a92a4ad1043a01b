use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use pfaffian_kernel::Kernel;

use super::SymplecticForm;
use crate::base::{
    Algorithm, Backend, Context, Error, ErrorKind, Quantity, Result, Ring, Triangle,
};
use crate::general::Check;
use crate::multiprecision::{DOUBLE_BITS, MAX_BITS};

/// How to compute. Set what you need, then call a function as a method.
///
/// A setting that is not valid gives [`ErrorKind::InvalidArgument`] from that call.
///
/// ```
/// use pfaffian::{Algorithm, Backend, Options};
///
/// let options = Options::new().algorithm(Algorithm::Householder).backend(Backend::Faer).threads(1);
/// let a = [[0.0, 3.0], [-3.0, 0.0]];
/// assert_eq!(options.pfaffian(&a)?, 3.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) algorithm: Algorithm,
    pub(crate) context: Context,
    pub(crate) trust: Option<Triangle>,
    pub(crate) skew_tolerance: Option<f64>,
    pub(crate) entry_epsilon: f64,
    pub(crate) nan_for_invalid: bool,
    pub(crate) residual_tolerance: Option<f64>,
    pub(crate) form: SymplecticForm,
    pub(crate) precision: Option<u32>,
}

/// More threads than any one machine has; a larger request is taken for a slip.
const MAX_THREADS: usize = 4096;

impl Options {
    /// The options of the plain functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the algorithm.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Chooses a built-in backend.
    pub fn backend(mut self, backend: Backend) -> Self {
        (self.context.backend, self.context.kernel) = (backend, None);
        self
    }

    /// Runs the matrix products on `kernel`, in place of a built-in backend.
    ///
    /// Products over any other ring than `R` then give [`ErrorKind::Unsupported`].
    pub fn kernel<R: Ring>(mut self, kernel: impl Kernel<R> + 'static) -> Self {
        let kernel: Arc<dyn Kernel<R>> = Arc::new(kernel);
        self.context.kernel = Some(Arc::new(kernel));
        self.context.backend = Backend::Auto;
        self
    }

    /// Uses at most `count` threads, from 1 to 4096. With 1, no thread is started.
    ///
    /// By default the work goes to the caller's rayon pool, or else the global one. Small problems
    /// stay on the calling thread either way.
    pub fn threads(mut self, count: usize) -> Self {
        self.context.threads = Some(count);
        self
    }

    /// Computes Pfaffians and determinants in floats of so many `bits`, from 53 to 16,384.
    ///
    /// There is then one elimination and no check, so the error is about 2^−`bits` times the condition
    /// number; compare two precisions to see it. The `precise_` functions, such as
    /// [`precise_pfaffian`](Self::precise_pfaffian), give all the digits, and the others round the result
    /// to the entries' type. Exact results stay exact. Any other computation in floats, such as an inverse,
    /// gives [`ErrorKind::Unsupported`].
    pub fn precision(mut self, bits: u32) -> Self {
        self.precision = Some(bits);
        self
    }

    /// Reads only this strict triangle of a skew matrix, and skips the test for skew symmetry.
    ///
    /// The other entries may hold anything. The triangle is still checked to be finite.
    pub fn trust(mut self, triangle: Triangle) -> Self {
        self.trust = Some(triangle);
        self
    }

    /// Accepts a float matrix if every `|aᵢⱼ + aⱼᵢ|` is at most `tolerance` times its largest entry.
    ///
    /// The upper triangle is then used. By default the tolerance is 256·ε, where ε is the precision
    /// of the type, and a sum also passes up to √ε·√(rᵢ·rⱼ), where rᵢ is the largest entry of row i.
    /// A matrix that needs this second bound is replaced by its skew part (A − Aᵀ)/2.
    pub fn skew_tolerance(mut self, tolerance: f64) -> Self {
        self.skew_tolerance = Some(tolerance);
        self
    }

    /// Says that the entries were rounded to this relative precision before they got their type, as
    /// when a file of `f32` is read into `f64`. The default test of skew symmetry then uses it for ε.
    ///
    /// For half precision, 2⁻¹⁰, the tolerance is 8·ε.
    pub fn entry_epsilon(mut self, epsilon: f64) -> Self {
        self.entry_epsilon = epsilon;
        self
    }

    /// Makes a batch give NaN for a member that is not finite or not skew-symmetric, or whose result
    /// is out of range or inaccurate. By default such a member fails the whole call.
    pub fn nan_for_invalid(mut self, enabled: bool) -> Self {
        self.nan_for_invalid = enabled;
        self
    }

    /// Accepts a floating-point recursion's result c if `‖A·N − c·I‖∞ / |c|` is at most `tolerance`,
    /// where N is the adjugate that the recursion found.
    ///
    /// The default is √ε. The residual estimates the relative error; it is not a proved bound.
    pub fn residual_tolerance(mut self, tolerance: f64) -> Self {
        self.residual_tolerance = Some(tolerance);
        self
    }

    /// Lets Preparata–Sarwate store at most `count` powers of the matrix, at least 1.
    ///
    /// By default it stores the number that needs the fewest products, about √(n/2) for a Pfaffian.
    pub fn max_powers(mut self, count: usize) -> Self {
        self.context.max_powers = Some(count);
        self
    }

    /// Makes blocked eliminations update the matrix after every `columns` columns, at least 1.
    ///
    /// The default depends on the size and the processor, and is set by measurement.
    pub fn block_size(mut self, columns: usize) -> Self {
        self.context.block_size = Some(columns);
        self
    }

    /// Chooses the matrix J of the recursions and of the Pfaffian polynomial pf(t·J + A).
    pub fn symplectic_form(mut self, form: SymplecticForm) -> Self {
        self.form = form;
        self
    }

    /// Calls `hook(done, total)` now and then during long work, from any thread.
    ///
    /// The unit is the algorithm's own, and work in several stages may count up more than once. If
    /// the hook returns `Break`, the call ends with [`ErrorKind::Cancelled`].
    pub fn progress(
        mut self,
        hook: impl Fn(u64, u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.context.progress = Some(Arc::new(hook));
        self
    }

    /// Shared with `pfaffian-invariants`; not a public interface. Calls `piece(0)` to
    /// `piece(count − 1)`, each of roughly so many `nanoseconds`, on these options' threads. Before each,
    /// it tells the progress hook that `done` of `total` is done.
    #[doc(hidden)]
    pub fn for_each_piece(
        &self,
        count: usize,
        nanoseconds: usize,
        [done, total]: [usize; 2],
        piece: &(dyn Fn(usize) + Sync),
    ) -> Result<()> {
        self.check()?;
        let run = |index| self.context.report(done, total).map(|()| piece(index));
        self.context.map(count, nanoseconds, &run).map(drop)
    }

    /// The algorithm that was asked for. Only the recursions take the J of a polynomial as a matrix.
    pub(super) fn algorithm_for(&self, quantity: Quantity) -> Result<Algorithm> {
        let has_matrix = quantity == Quantity::PfaffianPolynomial && self.form.is_matrix();
        match self.algorithm {
            chosen if !has_matrix || chosen.is_recursion() => Ok(chosen),
            Algorithm::Auto => Ok(Algorithm::PreparataSarwate),
            other => {
                let message = format!("{other} cannot take J as a matrix; use preparata-sarwate");
                Err(Error::new(ErrorKind::Unsupported, message))
            }
        }
    }

    pub(super) fn check_on(&self, algorithm: Algorithm) -> Check {
        Check { algorithm, tolerance: self.residual_tolerance }
    }

    /// For work in floats that has only the precision of its entries.
    #[inline]
    pub(crate) fn refuse_precision(&self) -> Result<()> {
        let message =
            "a precision can be set only for a plain Pfaffian or determinant; leave it out here";
        self.precision.map_or(Ok(()), |_| Err(Error::new(ErrorKind::Unsupported, message)))
    }

    /// Refuses settings that make no sense. `validate::shape` calls this.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        // The comparison is false for NaN too.
        let is_valid = |tolerance: Option<f64>| tolerance.is_none_or(|t| t >= 0.0);
        let problem = if self.context.threads.is_some_and(|count| count == 0 || count > MAX_THREADS)
        {
            "the number of threads must be from 1 to 4096"
        } else if !(is_valid(self.skew_tolerance)
            && is_valid(self.residual_tolerance)
            && self.entry_epsilon >= 0.0)
        {
            "a tolerance must be a number that is not negative"
        } else if self.precision.is_some_and(|bits| !(DOUBLE_BITS..=MAX_BITS).contains(&bits)) {
            "the precision must be from 53 to 16384 bits"
        } else if self.context.max_powers == Some(0) {
            "the number of stored powers must be at least 1"
        } else if self.context.block_size == Some(0) {
            "the block size must be at least 1"
        } else if self.context.backend == Backend::OpenBlas && !cfg!(feature = "openblas") {
            let message =
                "the openblas backend is not in this build; enable the cargo feature `openblas`";
            return Err(Error::new(ErrorKind::Unsupported, message));
        } else {
            return Ok(());
        };
        Err(Error::invalid(problem))
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("algorithm", &self.algorithm)
            .field("backend", &self.context.backend)
            .field("threads", &self.context.threads)
            .field("trust", &self.trust)
            .field("precision", &self.precision)
            .finish_non_exhaustive()
    }
}
