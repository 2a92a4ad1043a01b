//! One pass along a band in double precision, which holds only the rows in play.

mod band;
mod compressed;
mod elimination;
mod floor;
mod profile;
mod rows;
mod slots;

pub(crate) use self::band::Band;
use self::compressed::Compressed;
use self::elimination::Input;
pub(super) use self::profile::{Cost, Profile};
pub(crate) use self::rows::Rows;
use super::matrix::{MAX_FRONT, Upper};
use super::run::{Perturbation, Run};
use crate::base::{Complex64, Context, Error, ErrorKind, Number, Result, Scaled, tuning};
use crate::graph::ordering;
use crate::multiprecision::DOUBLE_BITS;
use crate::scaling::assignment::{self, Resolution};
use crate::scaling::steeply_graded;

/// A matrix that is ready to be swept.
pub(crate) struct Sweep<'a> {
    rows: Box<dyn Rows + 'a>,
    profile: Profile,
    /// Whether the caller's Pfaffian is minus that of the `rows`.
    is_odd: bool,
    /// The powers of two that even out the rows; empty if they are even enough.
    exponents: Vec<i64>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(rows: Box<dyn Rows + 'a>, profile: Profile, is_odd: bool) -> Result<Self> {
        let mut sweep = Self { rows, profile, is_odd, exponents: Vec::new() };
        if sweep.has_formula() {
            return Ok(sweep);
        } else if sweep.cost().wavefront > MAX_FRONT {
            let message = format!(
                "the band is too wide: the elimination would hold {} rows at once, and the limit is \
                 {MAX_FRONT}",
                sweep.cost().wavefront
            );
            return Err(Error::new(ErrorKind::TooLarge, message));
        } else if sweep.profile.sizes.spread() > steeply_graded::<f64>() {
            let each_entry = |visit: &mut dyn FnMut(usize, usize, f64)| {
                sweep.rows.for_each_entry(&mut |i, j, value| visit(i, j, value.magnitude()));
            };
            sweep.exponents =
                assignment::exponents(sweep.rows.size(), &each_entry, Resolution::Coarse)?;
        }
        Ok(sweep)
    }

    /// For a list of entries, with each row at its place, or else at its own.
    pub(super) fn of_entries<W: Number>(
        n: usize,
        entries: &[Upper<W>],
        places: Option<&[u32]>,
    ) -> Result<Self> {
        let rows = Compressed::new(n, entries, |i| places.map_or(i, |places| places[i as usize]))?;
        let profile = Profile::of(&rows)?;
        Self::new(
            Box::new(rows),
            profile,
            places.is_some_and(|places| ordering::is_odd(places.to_vec())),
        )
    }

    pub(super) fn cost(&self) -> &Cost {
        &self.profile.cost
    }

    pub(super) fn is_odd(&self) -> bool {
        self.is_odd
    }

    /// The entries in the order of the sweep.
    pub(super) fn entries<W: Number>(&self) -> Result<Vec<Upper<W>>> {
        self.rows.entries(&self.profile)
    }

    fn is_plainly_zero(&self) -> bool {
        self.rows.size() % 2 == 1 || self.profile.has_empty_row
    }

    fn has_formula(&self) -> bool {
        self.is_plainly_zero() || self.profile.bandwidth <= 1
    }

    /// The Pfaffian if it needs no elimination, and so no check. That of a tridiagonal matrix is the product
    /// of the entries [0, 1], [2, 3], ….
    pub(super) fn by_formula(&self, context: &Context) -> Result<Option<Scaled<Complex64>>> {
        if !self.has_formula() {
            return Ok(None);
        } else if self.is_plainly_zero() {
            return Ok(Some(Scaled::default()));
        }
        let (mut product, mut row) = (Scaled::from(Complex64::ONE), Vec::new());
        for i in (0..self.rows.size()).step_by(2) {
            self.rows.read(i, &mut row);
            product *= row.first().map_or(Complex64::ZERO, |entry| entry.1).into();
        }
        context.report(1, 1)?;
        Ok(Some(if self.is_odd { -product } else { product }))
    }

    /// One sweep of a matrix that has no [formula](Self::by_formula), in `f64` or `Complex64`.
    pub(super) fn run<W: Number>(
        &self,
        context: &Context,
        perturbation: Option<Perturbation>,
    ) -> Result<Run> {
        let (rows, exponents, wavefront) =
            (&*self.rows, &self.exponents[..], self.cost().wavefront);
        let shift = if exponents.is_empty() { -self.profile.sizes.top_exponent() } else { 0 };
        let input = Input { rows, wavefront, exponents, shift, perturbation };
        let (scaled, evidence) = context.install(wavefront >= tuning::UPDATE_ROWS, |context| {
            elimination::pfaffian::<W>(context, &input)
        })?;
        let total = shift * (rows.size() / 2) as i64 + exponents.iter().sum::<i64>();
        let pfaffian = if self.is_odd { -scaled } else { scaled }.shifted(-total).cast();
        Ok(Run::new(pfaffian, DOUBLE_BITS, evidence, perturbation, rows.size()))
    }
}
