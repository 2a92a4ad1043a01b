//! The entry points for one float type. They are compiled once, in this crate, and not in each caller.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, ArrayViewMut2};

use super::plan::{Plan, general_floats, skew_floats};
use super::{
    CanonicalForm, Certified, Ltl, Options, Packed, SparseAnalysis, Tridiagonal, batch, certified,
    decompositions, exact_floats, factorization, moves, packed, precise, sparse,
};
use crate::base::{
    Algorithm, Complex32, Complex64, Context, Floats, Number, Quantity, Result, Scaled, Triangle,
    Widen, Workspace, allocate, with_both_triangles,
};
use crate::dense::ldl::{Derivative, Ldl};
use crate::sparse::Factors;
use crate::sparse::floats::Answer;
use crate::updater::Chain;

pub(crate) trait Compiled: Widen {
    fn routines() -> &'static Routines<Self>;
}

macro_rules! compiled {
    ($($type:ty),*) => {$(
        impl Compiled for $type {
            #[inline]
            fn routines() -> &'static Routines<Self> {
                static ROUTINES: Routines<$type> = Routines::NEW;
                &ROUTINES
            }
        }
    )*};
}

compiled!(f32, f64, Complex32, Complex64);

type View<'a, T> = ArrayView2<'a, T>;
type Entries<T> = [(usize, usize, T)];
type Value<T> = Result<Scaled<T>>;
/// Plans any quantity over one ring.
pub(super) type Planner<R, E> =
    for<'a> fn(&'a Options, &'a R, View<'a, E>, Quantity) -> Result<Plan<'a, E>>;

#[allow(clippy::type_complexity, reason = "a table of signatures")]
pub(crate) struct Routines<T: Widen> {
    pub pfaffian: fn(&Options, View<'_, T>) -> Value<T>,
    pub pfaffian_in_place: fn(&Options, ArrayViewMut2<'_, T>, &mut Workspace) -> Value<T>,
    pub batch: fn(&Options, ArrayView3<'_, T>) -> Result<Vec<Scaled<T>>>,
    pub gradient_batch:
        fn(&Options, ArrayView3<'_, T>, Derivative) -> Result<(Vec<Scaled<T>>, Array3<T>)>,
    pub skew_parts:
        fn(&Options, ArrayView3<'_, T>, Option<Derivative>, &mut [T]) -> Result<Vec<Scaled<T>>>,
    pub plan: for<'a> fn(&'a Options, View<'a, T>, Quantity) -> Result<Plan<'a, Scaled<T>>>,
    pub plain_plan: Planner<Floats<T>, T>,
    pub exact: fn(&Options, View<'_, T>) -> Value<T>,
    pub certified: fn(&Options, View<'_, T>, f64) -> Result<Certified<T>>,
    pub certified_wide: fn(&Options, View<'_, T>, f64) -> Result<Certified<Complex64>>,
    pub band: fn(&Options, View<'_, T>, Triangle) -> Result<Answer>,
    pub sparse: fn(&Options, usize, &Entries<T>, Quantity) -> Result<Answer>,
    pub analyze: fn(&Options, usize, &Entries<T>) -> Result<SparseAnalysis>,
    pub analyzed: fn(&SparseAnalysis, &Entries<T>) -> Result<Answer>,
    pub by_fronts:
        fn(&Options, usize, &Entries<T>) -> Result<(Option<Scaled<Complex64>>, [usize; 2])>,
    pub factorize_sparse: fn(&Options, usize, &Entries<T>) -> Result<Option<Factors<T::Double>>>,
    pub pfaffian_of_sparse_factors: fn(&Options, &Factors<T::Double>) -> Value<T>,
    pub solve_sparse: fn(&Factors<T::Double>, &mut [T]) -> Result<()>,
    pub sparse_condition_estimate: fn(&Factors<T::Double>) -> f64,
    pub factorize: fn(&Options, View<'_, T>) -> Result<Ldl<T>>,
    pub checked_value: fn(&Options, View<'_, T>) -> Result<(Scaled<T>, f64)>,
    pub solve: fn(&Ldl<T>, View<'_, T>) -> Result<Array2<T>>,
    pub inverse: fn(&Ldl<T>) -> Result<Array2<T>>,
    pub adjugate: fn(&Ldl<T>) -> Result<Array2<Scaled<T>>>,
    pub condition_estimate: fn(&Ldl<T>) -> f64,
    pub ltl: fn(&Options, View<'_, T>) -> Result<Ltl<T>>,
    pub tridiagonalize: fn(&Options, View<'_, T>) -> Result<Tridiagonal<T>>,
    pub canonical_form: fn(&Options, View<'_, T>) -> Result<CanonicalForm<T>>,
    pub ltl_in_place: fn(&Options, Packed<'_, T>, &mut [u32]) -> Result<Option<usize>>,
    pub tridiagonalize_in_place: fn(&Options, Packed<'_, T>, &mut [T]) -> Result<()>,
    pub tridiagonalize_band:
        fn(&Options, View<'_, T>, Triangle, Option<ArrayViewMut2<'_, T>>) -> Result<(Vec<T>, T)>,
    pub chain: fn(&Options, View<'_, T>) -> Result<Chain<T>>,
    pub propose_row: fn(&Options, &mut Chain<T>, usize, &[T]) -> Value<T>,
    pub propose_rows: fn(&Options, &mut Chain<T>, &[usize], View<'_, T>) -> Value<T>,
    pub propose_low_rank: fn(&mut Chain<T>, [View<'_, T>; 2]) -> Value<T>,
    pub accept: fn(&mut Chain<T>) -> Result<()>,
    pub chain_inverse: fn(&mut Chain<T>) -> Result<Array2<T>>,
    pub refresh: fn(&mut Chain<T>) -> Result<()>,
    pub set_delay: fn(&mut Chain<T>, usize) -> Result<()>,
}

impl<T: Widen> Routines<T> {
    pub(super) const NEW: Self = Self {
        pfaffian: |options, a| skew_floats::pfaffian(options, a, None),
        pfaffian_in_place: skew_floats::pfaffian_in_place,
        batch: batch::pfaffians,
        gradient_batch: batch::gradients,
        skew_parts: batch::of_skew_parts,
        plan,
        plain_plan,
        exact: exact_floats::pfaffian,
        certified: certified::pfaffian,
        certified_wide: certified::pfaffian,
        band: sparse::of_band,
        sparse: sparse::of_entries,
        analyze: sparse::analyze,
        analyzed: sparse::analyzed,
        by_fronts: sparse::by_fronts,
        factorize_sparse: sparse::factorize,
        pfaffian_of_sparse_factors: sparse::pfaffian_of_factors,
        solve_sparse: sparse::solve,
        sparse_condition_estimate: Factors::condition_estimate,
        factorize: factorization::of_matrix,
        checked_value: factorization::checked_value,
        solve: Ldl::solve,
        inverse: Ldl::inverse,
        adjugate: |factors| factors.adjugate(&Context::default()),
        condition_estimate: Ldl::condition_estimate,
        ltl: decompositions::of_ltl,
        tridiagonalize: decompositions::of_tridiagonal,
        canonical_form: decompositions::of_canonical,
        ltl_in_place: packed::ltl,
        tridiagonalize_in_place: packed::tridiagonalize,
        tridiagonalize_band: packed::tridiagonalize_band,
        chain: |options, a| {
            let (a, triangle) = factorization::validated(options, a)?;
            Chain::new(&options.context, with_both_triangles(a.view(), triangle)?)
        },
        propose_row: moves::propose_row,
        propose_rows: moves::propose_rows,
        propose_low_rank: moves::propose_low_rank,
        accept: Chain::accept,
        chain_inverse: Chain::inverse,
        refresh: Chain::refresh,
        set_delay: Chain::set_delay,
    };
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

pub(super) fn plain_plan<'a, T: Widen>(
    options: &'a Options,
    _: &'a Floats<T>,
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
