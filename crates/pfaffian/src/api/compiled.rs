//! The entry points for each float type, which decide where the generic code behind them is compiled.
//!
//! Double precision is compiled once, in this crate, so that callers rebuild quickly. Single precision
//! would double this crate's build, so each of its entry points is compiled in the crates that call it,
//! unless the feature `precompiled-f32` is on. The entry points that the command never calls are treated
//! likewise in double precision, but only when the command is built.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, ArrayViewMut2};

use super::plan::{Plan, general_floats, skew_floats};
use super::{
    CanonicalForm, Certified, Ltl, Options, Packed, SparseAnalysis, Tridiagonal, batch, certified,
    decompositions, exact_floats, factorization, moves, packed, precise, sparse,
};
use crate::base::{
    Algorithm, Complex32, Complex64, Context, Number, Quantity, Result, Scaled, Triangle, Widen,
    Workspace, allocate, with_both_triangles,
};
use crate::dense::ldl::{Derivative, Ldl};
use crate::sparse::Factors;
use crate::sparse::floats::Answer;
use crate::updater::Chain;

type View<'a, T> = ArrayView2<'a, T>;
type Entries<T> = [(usize, usize, T)];
type Value<T> = Result<Scaled<T>>;

/// Makes the trait `Compiled` from lists of its functions, with one implementation for each float type. Each
/// list begins with the condition under which its functions are left to their callers in double precision.
macro_rules! entry_points {
    ($(lazy if $is_lazy:tt => {
        $($(#[$when:meta])* fn $name:ident$(<$a:lifetime>)?($($argument:ident: $type:ty),*) -> $result:ty = $routine:expr;)*
    })*) => {
        pub(crate) trait Compiled: Widen {
            $($($(#[$when])* fn $name$(<$a>)?($($argument: $type),*) -> $result;)*)*
        }

        macro_rules! implement {
            ($float:ty, $is_single:tt) => {
                impl Compiled for $float {
                    $($(
                        $(#[$when])*
                        // A function that is marked `inline` is compiled only in the crates that call it.
                        #[cfg_attr(all(any($is_single, all $is_lazy), not(feature = "precompiled-f32")), inline)]
                        #[cfg_attr(not(all(any($is_single, all $is_lazy), not(feature = "precompiled-f32"))), inline(never))]
                        fn $name$(<$a>)?($($argument: $type),*) -> $result {
                            $routine($($argument),*)
                        }
                    )*)*
                }
            };
        }
        implement!(f64, false);
        implement!(Complex64, false);
        implement!(f32, true);
        implement!(Complex32, true);
    };
}

entry_points! {
    lazy if (false) => {
        fn pfaffian(options: &Options, a: View<'_, Self>) -> Value<Self> = pfaffian;
        fn plan<'a>(options: &'a Options, a: View<'a, Self>, quantity: Quantity)
            -> Result<Plan<'a, Scaled<Self>>> = plan;
        fn plain_plan<'a>(options: &'a Options, a: View<'a, Self>, quantity: Quantity)
            -> Result<Plan<'a, Self>> = plain_plan;
        fn exact(options: &Options, a: View<'_, Self>) -> Value<Self> = exact_floats::pfaffian;
        fn certified(options: &Options, a: View<'_, Self>, tolerance: f64)
            -> Result<Certified<Self>> = certified::pfaffian;

        fn batch(options: &Options, batch: ArrayView3<'_, Self>)
            -> Result<Vec<Scaled<Self>>> = batch::pfaffians;
        fn band(options: &Options, band: View<'_, Self>, triangle: Triangle) -> Result<Answer> = sparse::of_band;
        fn sparse(options: &Options, n: usize, entries: &Entries<Self>, quantity: Quantity)
            -> Result<Answer> = sparse::of_entries;
        #[cfg(feature = "testing")]
        fn by_fronts(options: &Options, n: usize, entries: &Entries<Self>)
            -> Result<(Option<Scaled<Self>>, [usize; 2])> = sparse::by_fronts;
        fn factorize_sparse(options: &Options, n: usize, entries: &Entries<Self>)
            -> Result<Option<Factors<Self::Double>>> = sparse::factorize;
        fn pfaffian_of_sparse_factors(options: &Options, factors: &Factors<Self::Double>)
            -> Value<Self> = sparse::pfaffian_of_factors;
        fn solve_sparse(factors: &Factors<Self::Double>, b: &mut [Self]) -> Result<()> = sparse::solve;
        fn sparse_condition_estimate(factors: &Factors<Self::Double>) -> f64 = Factors::condition_estimate;

        fn factorize(options: &Options, a: View<'_, Self>) -> Result<Ldl<Self>> = factorization::of_matrix;
        fn checked_value(options: &Options, a: View<'_, Self>)
            -> Result<(Scaled<Self>, f64)> = factorization::checked_value;
        fn solve(factors: &Ldl<Self>, b: View<'_, Self>) -> Result<Array2<Self>> = Ldl::solve;
        fn inverse(factors: &Ldl<Self>) -> Result<Array2<Self>> = Ldl::inverse;
        fn condition_estimate(factors: &Ldl<Self>) -> f64 = Ldl::condition_estimate;
    }

    lazy if (feature = "for-the-command") => {
        fn pfaffian_in_place(options: &Options, a: ArrayViewMut2<'_, Self>, workspace: &mut Workspace)
            -> Value<Self> = skew_floats::pfaffian_in_place;
        fn gradient_batch(options: &Options, batch: ArrayView3<'_, Self>, derivative: Derivative)
            -> Result<(Vec<Scaled<Self>>, Array3<Self>)> = batch::gradients;
        fn skew_parts(options: &Options, batch: ArrayView3<'_, Self>, derivative: Option<Derivative>, matrices: &mut [Self])
            -> Result<Vec<Scaled<Self>>> = batch::of_skew_parts;

        fn analyze(options: &Options, n: usize, entries: &Entries<Self>) -> Result<SparseAnalysis> = sparse::analyze;
        fn analyzed(analysis: &SparseAnalysis, entries: &Entries<Self>) -> Result<Answer> = sparse::analyzed;
        fn adjugate(factors: &Ldl<Self>) -> Result<Array2<Scaled<Self>>> = adjugate;
        fn ltl(options: &Options, a: View<'_, Self>) -> Result<Ltl<Self>> = decompositions::of_ltl;
        fn tridiagonalize(options: &Options, a: View<'_, Self>)
            -> Result<Tridiagonal<Self>> = decompositions::of_tridiagonal;
        fn canonical_form(options: &Options, a: View<'_, Self>)
            -> Result<CanonicalForm<Self>> = decompositions::of_canonical;
        fn ltl_in_place(options: &Options, matrix: Packed<'_, Self>, pivots: &mut [u32])
            -> Result<Option<usize>> = packed::ltl;
        fn tridiagonalize_in_place(options: &Options, matrix: Packed<'_, Self>, factors: &mut [Self])
            -> Result<()> = packed::tridiagonalize;
        fn tridiagonalize_band(options: &Options, band: View<'_, Self>, triangle: Triangle, x: Option<ArrayViewMut2<'_, Self>>)
            -> Result<(Vec<Self>, Self)> = packed::tridiagonalize_band;

        fn chain(options: &Options, a: View<'_, Self>) -> Result<Chain<Self>> = chain;
        fn propose_row(options: &Options, chain: &mut Chain<Self>, index: usize, row: &[Self])
            -> Value<Self> = moves::propose_row;
        fn propose_rows(options: &Options, chain: &mut Chain<Self>, indices: &[usize], rows: View<'_, Self>)
            -> Value<Self> = moves::propose_rows;
        fn propose_low_rank(chain: &mut Chain<Self>, factors: [View<'_, Self>; 2])
            -> Value<Self> = moves::propose_low_rank;
        fn accept(chain: &mut Chain<Self>) -> Result<()> = Chain::accept;
        fn chain_inverse(chain: &mut Chain<Self>) -> Result<Array2<Self>> = Chain::inverse;
        fn refresh(chain: &mut Chain<Self>) -> Result<()> = Chain::refresh;
        fn set_delay(chain: &mut Chain<Self>, updates: usize) -> Result<()> = Chain::set_delay;
    }
}

#[inline(always)]
fn pfaffian<T: Widen>(options: &Options, a: View<'_, T>) -> Value<T> {
    skew_floats::pfaffian(options, a, None)
}

fn adjugate<T: Number>(factors: &Ldl<T>) -> Result<Array2<Scaled<T>>> {
    factors.adjugate(&Context::default())
}

fn chain<T: Number>(options: &Options, a: View<'_, T>) -> Result<Chain<T>> {
    let (a, triangle) = factorization::validated(options, a)?;
    Chain::new(&options.context, with_both_triangles(a.view(), triangle)?)
}

fn plan<'a, T: Widen>(
    options: &'a Options,
    a: View<'a, T>,
    quantity: Quantity,
) -> Result<Plan<'a, Scaled<T>>> {
    if options.precision.is_some() && matches!(quantity, Quantity::Pfaffian | Quantity::Det) {
        let work = move || Ok(vec![precise::of_dense(options, a, quantity)?]);
        return Ok(Plan::new(quantity.elimination(), work));
    }
    options.refuse_precision()?;
    let plan = if quantity.is_of_skew_matrix() { skew_floats::plan } else { general_floats::plan };
    plan(options, a, quantity)
}

fn plain_plan<'a, T: Widen>(
    options: &'a Options,
    a: View<'a, T>,
    quantity: Quantity,
) -> Result<Plan<'a, T>> {
    let plan = plan(options, a, quantity)?.then(move |answer| match quantity.is_matrix() {
        true => plain_matrix(&answer),
        false => answer.into_iter().map(Scaled::value).collect(),
    });
    if quantity == Quantity::Inverse && plan.algorithm == Algorithm::Lu && !a.is_empty() {
        return Ok(plan.after(move || general_floats::plain_inverse(options, a)));
    }
    Ok(plan)
}

/// Plain floats for a matrix whose largest entry is in range. Beside that one, the underflow of
/// others is less than a rounding error.
pub(super) fn plain_matrix<T: Number>(entries: &[Scaled<T>]) -> Result<Vec<T>> {
    let largest =
        entries.iter().filter(|entry| !entry.is_zero()).max_by_key(|entry| entry.exponent());
    largest.map(|largest| largest.value()).transpose()?;
    let mut plain = allocate::with_capacity(entries.len())?;
    plain.extend(entries.iter().map(|entry| entry.saturating_value()));
    Ok(plain)
}
