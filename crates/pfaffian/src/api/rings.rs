//! The way from a ring to its plan. Type ids are compared here and nowhere else.

use std::any::Any;

use ndarray::ArrayView2;
use pfaffian_kernel::RingVisitor;

use super::compiled::Compiled;
use super::plan::general_exact::{self, Entries};
use super::plan::{Plan, skew_exact};
use super::{AsMatrix, Float, Options, validate};
use crate::base::{
    Algorithm, Complex32, Complex64, Floats, Quantity, Result, Ring, Scaled, check_entries,
    mirrored,
};
use crate::exact::terms::{Sum, Variables};
use crate::ring::{BigModular, Integers, Modular, Polynomials, Rationals};

impl Options {
    /// The algorithm that would compute `quantity` for this matrix: the one that was set, or what
    /// [`Algorithm::Auto`] resolves to. Later versions may resolve it differently.
    ///
    /// ```
    /// use pfaffian::{Algorithm, Options, Quantity, ring::Floats};
    ///
    /// let (ring, a) = (Floats::<f64>::new(), [[1.0, 2.0], [3.0, 4.0]]);
    /// assert_eq!(Options::new().algorithm_in(&ring, &a, Quantity::Det)?, Algorithm::Lu);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the matrix is not valid, or the algorithm that was set cannot work in an exact ring. An
    /// answer does not promise that the computation succeeds.
    pub fn algorithm_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
        quantity: Quantity,
    ) -> Result<Algorithm> {
        Ok(self.plan_in(ring, a.as_matrix(), quantity)?.algorithm)
    }

    /// Any quantity as a list, for front ends that learn at run time which one is wanted.
    #[doc(hidden)]
    pub fn list_in<R: Ring>(
        &self,
        ring: &R,
        a: ArrayView2<'_, R::Element>,
        quantity: Quantity,
    ) -> Result<Vec<R::Element>> {
        self.plan_in(ring, a.view(), quantity)?.run()
    }

    /// Any quantity of a matrix of floats, as a list of numbers of any magnitude.
    #[doc(hidden)]
    pub fn scaled_list<T: Float>(
        &self,
        a: ArrayView2<'_, T>,
        quantity: Quantity,
    ) -> Result<Vec<Scaled<T>>> {
        match quantity {
            Quantity::Pfaffian => Ok(vec![self.scaled_pfaffian(&a)?]),
            _ => T::plan(self, a.view(), quantity)?.run(),
        }
    }

    fn plan_in<'a, R: Ring>(
        &'a self,
        ring: &'a R,
        a: ArrayView2<'a, R::Element>,
        quantity: Quantity,
    ) -> Result<Plan<'a, R::Element>> {
        match quantity.is_of_skew_matrix() {
            true => R::accept_ring_visitor(Request::<R, true>(self, ring, a, quantity)),
            false => R::accept_ring_visitor(Request::<R, false>(self, ring, a, quantity)),
        }
    }

    /// As [`list_in`](Self::list_in), but the caller compiles only the skew or the general algorithms.
    pub(super) fn compute_in<R: Ring, const IS_SKEW: bool>(
        &self,
        ring: &R,
        a: ArrayView2<'_, R::Element>,
        quantity: Quantity,
    ) -> Result<Vec<R::Element>> {
        R::accept_ring_visitor(Request::<R, IS_SKEW>(self, ring, a.view(), quantity))?.run()
    }
}

struct Request<'a, R: Ring, const IS_SKEW: bool>(
    &'a Options,
    &'a R,
    ArrayView2<'a, R::Element>,
    Quantity,
);

impl<'a, R: Ring, const IS_SKEW: bool> RingVisitor for Request<'a, R, IS_SKEW> {
    type Output = Result<Plan<'a, R::Element>>;

    fn visit<const IS_COMPILED: bool, const MAY_BE_FIELD: bool>(self) -> Self::Output {
        let Self(options, ring, a, quantity) = self;
        if IS_COMPILED {
            // A constant condition, so that only a caller in single precision compiles that.
            let singles: &[&(dyn Any + Sync)] = if const { may_be_single::<R>() } {
                &[&(floats as Planner<_, f32>), &(floats as Planner<_, Complex32>)]
            } else {
                &[]
            };
            let planner = singles
                .iter()
                .chain(&COMPILED)
                .find_map(|&entry| (entry as &dyn Any).downcast_ref::<Planner<R, R::Element>>());
            let planner = planner.expect("only this crate's rings claim to be compiled");
            return planner(options, ring, a, quantity);
        }
        let variables =
            || if MAY_BE_FIELD { Ok(None) } else { variables(options, ring, a, quantity) };
        if IS_SKEW {
            let planner = skew_exact::in_any_ring::<R, MAY_BE_FIELD>;
            let plan = skew_exact::plan(options, ring, a, quantity, planner)?;
            return variables().map(|_| plan);
        }
        validate::square(options, a)?;
        check_entries(ring, a, None)?;
        let is_generic = variables()?.is_some_and(|v| v.are_generic());
        let entries = if is_generic { Entries::Generic } else { Entries::Other };
        let solver = general_exact::in_any_ring::<R, MAY_BE_FIELD>;
        general_exact::plan(options, ring, a, quantity, (entries, solver))
    }
}

/// Plans any quantity over one ring.
type Planner<R, E> =
    for<'a> fn(&'a Options, &'a R, ArrayView2<'a, E>, Quantity) -> Result<Plan<'a, E>>;

/// True for the rings of `f32` and `Complex32`. On 32-bit x86 it is true for that of `f64` too, which only
/// costs time to compile.
const fn may_be_single<R: Ring>() -> bool {
    size_of::<R>() == 0 && size_of::<R::Element>() <= 8 && align_of::<R::Element>() <= 4
}

fn floats<'a, T: Compiled>(
    options: &'a Options,
    _: &'a Floats<T>,
    a: ArrayView2<'a, T>,
    quantity: Quantity,
) -> Result<Plan<'a, T>> {
    T::plain_plan(options, a, quantity)
}

static COMPILED: [&(dyn Any + Sync); 6] = [
    &(floats as Planner<_, f64>),
    &(floats as Planner<_, Complex64>),
    &(integers as Planner<_, _>),
    &(rationals as Planner<_, _>),
    &(residues as Planner<_, _>),
    &(long_residues as Planner<_, _>),
];

macro_rules! planners {
    ($($name:ident: $ring:ty, $general:expr;)*) => {$(
        #[inline(never)]
        pub(super) fn $name<'a>(
            options: &'a Options,
            ring: &'a $ring,
            a: ArrayView2<'a, <$ring as Ring>::Element>,
            quantity: Quantity,
        ) -> Result<Plan<'a, <$ring as Ring>::Element>> {
            match quantity.is_of_skew_matrix() {
                true => skew_exact::plan(options, ring, a, quantity, skew_exact::$name),
                false => general_exact::plan(options, ring, a, quantity, $general),
            }
        }
    )*};
}

planners! {
    integers: Integers, (Entries::IntegersOrFractions, general_exact::integers);
    rationals: Rationals, (Entries::IntegersOrFractions, general_exact::rationals);
    residues: Modular, (Entries::WordResidues, general_exact::residues);
    long_residues: BigModular, (Entries::Residues, general_exact::in_any_ring::<_, true>);
}

/// Those of a valid matrix of polynomials over a built-in ring. Refuses a result with too many terms.
fn variables<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    quantity: Quantity,
) -> Result<Option<Variables>> {
    let is_pfaffian = quantity.is_of_skew_matrix();
    let has_default_j = !(options.form.is_matrix() || options.form.is_split());
    let is_shifted = quantity == Quantity::Charpoly
        || (quantity == Quantity::PfaffianPolynomial && has_default_j);
    let sum = Sum { is_pfaffian, of_minors: quantity.is_matrix(), is_shifted };
    let both =
        options.trust.filter(|_| is_pfaffian).map(|side| mirrored(ring, a, side)).transpose()?;
    let a = both.as_ref().map_or(a.view(), |both| both.view());
    let found = over::<Integers, R>(ring, a, is_pfaffian, true)
        .or_else(|| over::<Rationals, R>(ring, a, is_pfaffian, true))
        .or_else(|| over::<Modular, R>(ring, a, is_pfaffian, false))
        .or_else(|| over::<BigModular, R>(ring, a, is_pfaffian, false));
    found.map(|variables| variables.check(sum).map(|()| variables)).transpose()
}

fn over<B: Ring<Element: PartialEq>, R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    is_pfaffian: bool,
    is_domain: bool,
) -> Option<Variables> {
    let ring = (ring as &dyn Any).downcast_ref::<Polynomials<B>>()?;
    // SAFETY: the rings are one type, and so are their elements.
    Variables::of(ring, unsafe { a.raw_view().cast().deref_into_view() }, is_pfaffian, is_domain)
}
