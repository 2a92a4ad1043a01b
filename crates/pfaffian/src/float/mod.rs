//! Dense skew matrices of floats: validation, then the algorithm that the options choose.

pub(crate) mod asymmetry;
mod batch;
pub(crate) mod checked;
pub(crate) mod equilibrate;
pub(crate) mod growth;
pub(crate) mod half;
mod householder;
mod lockstep;
mod matching;
mod parlett_reid;
pub(crate) mod rank;
pub(crate) mod skewness;
pub(crate) mod square;
mod survey;
mod unswapped;
mod workspace;

pub use batch::pfaffian_batch;
use ndarray::{Array2, ArrayView2, ArrayView3, ArrayViewMut2, s};
use pfaffian_kernel::simd;
pub use workspace::Workspace;

use self::growth::{Growth, unchecked_growth};
use self::half::Half;
use self::skewness::Reading;
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{
    Algorithm, Error, ErrorKind, Float, Options, Result, Scaled, Triangle, allocate, factorization,
    general, validate,
};

/// Eliminations of `f64` use threads from this size, and those of other types from as much work. Set
/// by the `threads` benchmark, so that cores which share no cache still gain.
const PARALLEL_SIZE: f64 = 700.0;
/// The same with wide vectors, which shorten the arithmetic but not the signals.
const WIDE_PARALLEL_SIZE: f64 = 1100.0;

/// The entry points for one float type.
#[allow(clippy::type_complexity, reason = "a table of signatures")]
pub(crate) struct Engine<T> {
    pub(crate) pfaffian: fn(&Options, ArrayView2<'_, T>) -> Result<Scaled<T>>,
    pub(crate) pfaffian_in_place:
        fn(&Options, ArrayViewMut2<'_, T>, &mut Workspace) -> Result<Scaled<T>>,
    pub(crate) adjugate: fn(&Options, ArrayView2<'_, T>) -> Result<Array2<Scaled<T>>>,
    pub(crate) polynomial: fn(&Options, ArrayView2<'_, T>) -> Result<Vec<Scaled<T>>>,
    batch: fn(&Options, ArrayView3<'_, T>) -> Result<Vec<Scaled<T>>>,
}

impl<T: Float> Engine<T> {
    pub(crate) const fn new() -> Self {
        Self {
            pfaffian: |options, a| pfaffian(options, a, None),
            pfaffian_in_place,
            adjugate,
            polynomial,
            batch: batch::pfaffians,
        }
    }
}

fn pfaffian<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    workspace: Option<&mut Workspace>,
) -> Result<Scaled<T>> {
    validate::square(options, a)?;
    let Reading::Triangle(triangle) = skewness::of_dense(options, a)? else {
        return of_skew_part(options, a);
    };
    match (without_overwriting(options, a, triangle)?, workspace) {
        (Ok(pfaffian), _) => Ok(pfaffian),
        (Err(triangle), Some(workspace)) => on_copy(options, a, triangle, workspace),
        (Err(triangle), None) => {
            Workspace::with_cached(|workspace| on_copy(options, a, triangle, workspace))
        }
    }
}

#[inline(never)]
fn of_skew_part<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<Scaled<T>> {
    let (options, mut part) = (options.clone().trust(Triangle::Upper), skewness::skew_part(a)?);
    Workspace::with_cached(|workspace| pfaffian_in_place(&options, part.view_mut(), workspace))
}

/// Overwrites the upper triangle with that of the skew part.
#[inline(never)]
fn keep_skew_part<T: Float>(mut a: ArrayViewMut2<'_, T>) {
    for (i, j) in (0..a.nrows()).flat_map(|j| (0..j).map(move |i| (i, j))) {
        a[[i, j]] = Reading::SkewPart.upper_entry([a[[i, j]], a[[j, i]]]);
    }
}

fn pfaffian_in_place<T: Float>(
    options: &Options,
    mut a: ArrayViewMut2<'_, T>,
    workspace: &mut Workspace,
) -> Result<Scaled<T>> {
    validate::shape(options, a.dim())?;
    let triangle = match skewness::of_dense(options, a.view())? {
        Reading::Triangle(triangle) => triangle,
        Reading::SkewPart => {
            // An unsuitable algorithm or kernel must leave the matrix as it was.
            without_overwriting(options, a.slice(s![..0, ..0]), Triangle::Upper)?.ok();
            keep_skew_part(a.view_mut());
            Triangle::Upper
        }
    };
    if let Ok(pfaffian) = without_overwriting(options, a.view(), triangle)? {
        return Ok(pfaffian);
    }
    if let Some(pfaffian) = in_cache(options, a.view(), triangle, workspace)? {
        return Ok(pfaffian);
    }
    let result = match Half::new(a.view_mut(), triangle) {
        Some(half) => eliminate(options, half, &mut workspace.panel)?,
        None => return eliminate_copy(options, a.view(), triangle, workspace),
    };
    or_bad_entry(result, a.view(), triangle)
}

/// Gives the Pfaffian if that needs no elimination on the matrix or a copy of it.
/// Otherwise it gives the triangle to eliminate.
#[inline(always)]
fn without_overwriting<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Result<Scaled<T>, Triangle>> {
    let n = a.nrows();
    if options.kernel.is_some() {
        // A kernel for another ring is refused also where no product would show it.
        options.multiplier(&Floats::<T>::new())?;
    }
    match options.algorithm {
        Algorithm::Auto | Algorithm::ParlettReid | Algorithm::Householder
            if n.is_multiple_of(2) => {}
        Algorithm::FaddeevLeverrier | Algorithm::PreparataSarwate if n.is_multiple_of(2) => {
            return checked::pfaffian(options, full(a, triangle)?).map(Ok);
        }
        Algorithm::Auto
        | Algorithm::ParlettReid
        | Algorithm::Householder
        | Algorithm::FaddeevLeverrier
        | Algorithm::PreparataSarwate => {
            validate::elements(&Floats::new(), a, Some(triangle))?;
            return Ok(Ok(Scaled::from(T::zero())));
        }
        other => return Err(unsuited(other, "Pfaffian", Algorithm::ParlettReid)),
    }
    let is_tiny =
        n <= 4 && options.algorithm != Algorithm::Householder && options.block_size.is_none();
    Ok(if is_tiny { by_formula(a, triangle).ok_or(triangle) } else { Err(triangle) })
}

/// The Pfaffian of 0, 2 or 4 rows, unless it is not finite or its terms may have left the range.
#[inline(always)]
fn by_formula<T: Float>(a: ArrayView2<'_, T>, triangle: Triangle) -> Option<Scaled<T>> {
    let (n, a) = (a.nrows(), if triangle == Triangle::Upper { a } else { a.reversed_axes() });
    let pfaffian = match n {
        0 => T::one(),
        2 if triangle == Triangle::Lower => -a[[0, 1]],
        2 => a[[0, 1]],
        _ => a[[0, 1]] * a[[2, 3]] - a[[0, 2]] * a[[1, 3]] + a[[0, 3]] * a[[1, 2]],
    };
    (pfaffian.is_safe() || n == 2 && pfaffian.is_finite()).then(|| pfaffian.into())
}

/// The Pfaffian of a matrix of even size, if it is one for [`unswapped`].
#[inline(always)]
fn in_cache<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    workspace: &mut Workspace,
) -> Result<Option<Scaled<T>>> {
    if options.algorithm == Algorithm::Householder || !unswapped::takes::<T>(options, a.nrows()) {
        return Ok(None);
    }
    unswapped::pfaffian(a, triangle, &mut workspace.panel)
}

fn on_copy<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    workspace: &mut Workspace,
) -> Result<Scaled<T>> {
    match in_cache(options, a, triangle, workspace)? {
        Some(pfaffian) => Ok(pfaffian),
        None => eliminate_copy(options, a, triangle, workspace),
    }
}

fn eliminate_copy<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    workspace: &mut Workspace,
) -> Result<Scaled<T>> {
    let half = Half::copy(a, triangle, &mut workspace.matrix)?;
    or_bad_entry(eliminate(options, half, &mut workspace.panel)?, a, triangle)
}

fn or_bad_entry<T: Float>(
    result: Option<Scaled<T>>,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Scaled<T>> {
    match result {
        Some(pfaffian) => Ok(pfaffian),
        None => validate::elements(&Floats::new(), a, Some(triangle)).and(Err(unchecked_growth())),
    }
}

/// Eliminates a matrix of even size. If an entry is not finite, gives `None` and changes nothing.
fn eliminate<T: Float>(
    options: &Options,
    mut half: Half<'_, T>,
    panel: &mut Vec<u64>,
) -> Result<Option<Scaled<T>>> {
    let (n, ring) = (half.size(), Floats::<T>::new());
    let multiplier = options.multiplier(&ring)?;
    let mut work = |multiplier: crate::multiplier::Multiplier<'_, _>| {
        let Some((exponent, largest)) = equilibrate::prepare(&mut half, multiplier.parallel) else {
            return Ok(None);
        };
        let pfaffian = if options.algorithm == Algorithm::Householder {
            householder::eliminate(options, multiplier, &mut half, panel)?
        } else {
            parlett_reid::eliminate(options, multiplier, &mut half, Growth::new(largest), panel)?
        };
        if !pfaffian.mantissa().is_finite() {
            return Err(unchecked_growth());
        }
        Ok(Some(half.oriented(pfaffian.shifted(-exponent))))
    };
    let least = if simd::is_wide() { WIDE_PARALLEL_SIZE } else { PARALLEL_SIZE };
    if (n as f64).powi(3) * ((size_of::<T>() * T::PARTS) as f64) < 8.0 * least.powi(3) {
        work(multiplier.sequential())
    } else {
        options.install(|| work(multiplier))
    }
}

fn adjugate<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<Array2<Scaled<T>>> {
    let (a, triangle) = skewness::validated(options, a)?;
    let (n, a) = (a.nrows(), full(a.view(), triangle)?);
    match options.algorithm {
        algorithm
            if !algorithm.is_recursion()
                && !matches!(algorithm, Algorithm::Auto | Algorithm::ParlettReid) =>
        {
            Err(unsuited(algorithm, "Pfaff-adjugate", Algorithm::ParlettReid))
        }
        _ if n % 2 == 1 => allocate::filled(n, n, Scaled::from(T::zero())),
        algorithm if algorithm.is_recursion() => checked::adjugate(options, a),
        _ => factorization::adjugate(options, a),
    }
}

fn polynomial<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<Vec<Scaled<T>>> {
    let (a, triangle) = skewness::validated(options, a)?;
    let a = a.view();
    validate::elements(&Floats::new(), a, Some(triangle))?;
    if options.algorithm.is_recursion() && a.nrows().is_multiple_of(2) {
        return checked::polynomial(options, a, triangle);
    }
    let compute = |options: &Options, a: ArrayView2<'_, T>, triangle| match options.algorithm {
        Algorithm::Auto | Algorithm::Hessenberg => {
            general::pfaffian_polynomial(options, full(a, triangle)?)
        }
        algorithm if algorithm.is_recursion() => checked::polynomial(options, a, triangle),
        other => Err(unsuited(other, "Pfaffian polynomial", Algorithm::Hessenberg)),
    };
    let negate = |&c: &Scaled<T>| -c;
    if options.form.is_split() {
        // Its rows are reordered, which mixes the triangles.
        let both = |options: &Options, a: ArrayView2<'_, T>| compute(options, a, Triangle::Upper);
        return options.form.polynomial(options, full(a, triangle)?.view(), negate, both);
    }
    options.form.polynomial(options, a, negate, |options, a| compute(options, a, triangle))
}

/// The column-major skew matrix with this triangle of `a`, if that is finite.
fn full<T: Float>(a: ArrayView2<'_, T>, triangle: Triangle) -> Result<Array2<T>> {
    validate::elements(&Floats::new(), a, Some(triangle))?;
    Ok(validate::mirrored(&Floats::new(), a.t(), triangle.transposed())?.reversed_axes())
}

#[cold]
fn unsuited(algorithm: Algorithm, task: &str, instead: Algorithm) -> Error {
    let message = format!(
        "{algorithm} does not compute the {task} of a floating-point matrix; use {instead}"
    );
    Error::new(ErrorKind::Unsupported, message)
}
