//! The Pfaffian of a matrix that changes a little at a time.

mod change;
mod inverse;
mod moves;
mod probe;
mod product;
mod scaling;
mod sums;

use ndarray::{Array2, Axis, aview1};

pub(crate) use self::change::Change;
use self::inverse::Inverse;
use self::moves::Response;
use self::probe::Probe;
use self::scaling::Scaling;
use crate::base::{CONTIGUOUS, Context, Error, Number, Result, Scaled, Triangle, allocate};
use crate::dense::ldl::{Cofactors, Ldl, in_range};

/// The most updates that may wait.
const MAX_DELAY: usize = 1024;
/// Accepted moves for each row, after which the matrix is factorized again in any case. That bounds
/// the drift of the Pfaffian, and adds a few per cent to the time.
const MOVES_PER_ROW: usize = 8;

/// A matrix with its Pfaffian and inverse. The public `Updater` says what each method does.
#[derive(Clone)]
pub(crate) struct Chain<T> {
    context: Context,
    /// A, by columns.
    pub matrix: Array2<T>,
    pub pfaffian: Scaled<T>,
    scaling: Scaling,
    /// G, with Padj A = cofactor·D·G·D.
    inverse: Inverse<T>,
    cofactor: Scaled<T>,
    /// Whether G is the inverse of D·A·D, and the cofactor is the Pfaffian.
    is_regular: bool,
    probe: Probe<T>,
    /// Accepted moves since the last factorization.
    age: usize,
    pub refreshes: u64,
    /// The backward error of the vectors from G in the last proposal.
    drift: f64,
    /// The last proposal, and the Pfaffian after it.
    pending: Option<(Pending<T>, Scaled<T>)>,
    // The parts of a move of one row, kept so that it allocates nothing.
    ratio: T,
    row: Vec<T>,
    scaled_row: Vec<T>,
    column: Vec<T>,
    product: Vec<T>,
}

#[derive(Clone)]
enum Pending<T> {
    Row(usize),
    Change(Box<(Change<T>, Option<Response<T>>)>),
}

impl<T: Number> Chain<T> {
    pub(crate) fn new(context: &Context, matrix: Array2<T>) -> Result<Self> {
        let n = matrix.nrows();
        let zeros = || vec![T::zero(); n];
        let mut this = Self {
            context: context.clone(),
            matrix,
            pfaffian: Scaled::default(),
            scaling: Scaling::new(&[]),
            inverse: Inverse::new(context, n)?,
            cofactor: Scaled::default(),
            is_regular: false,
            probe: Probe::new(n),
            age: 0,
            refreshes: 0,
            drift: 0.0,
            pending: None,
            ratio: T::zero(),
            row: zeros(),
            scaled_row: zeros(),
            column: zeros(),
            product: zeros(),
        };
        this.rebuild(None)?;
        (this.context.progress, this.refreshes) = (None, 0);
        Ok(this)
    }

    fn size(&self) -> usize {
        self.matrix.nrows()
    }

    pub(crate) fn drop_proposal(&mut self) {
        self.pending = None;
    }

    /// The Pfaffian with a new row of n entries, unless that takes a [`Change`]. Entry `index` is not read.
    pub(crate) fn propose_row(&mut self, index: usize, row: &[T]) -> Result<Option<Scaled<T>>> {
        self.row.copy_from_slice(row);
        self.row[index] = T::zero();
        let after = self.pfaffian_with_row(index)?;
        self.pending = after.map(|after| (Pending::Row(index), after));
        Ok(after)
    }

    pub(crate) fn accept(&mut self) -> Result<()> {
        let Some((pending, after)) = self.pending.take() else {
            return Err(Error::invalid("there is no move to accept: propose one first"));
        };
        let may_update =
            self.is_regular && !after.is_zero() && self.age < MOVES_PER_ROW * self.size().max(32);
        let is_made = match &pending {
            Pending::Row(index) if may_update => self.update_row(*index)?,
            Pending::Change(boxed) if may_update => match &**boxed {
                (change, Some(response)) => self.update(change, response)?,
                (_, None) => false,
            },
            _ => false,
        };
        if is_made {
            (self.pfaffian, self.cofactor, self.age) = (after, after, self.age + 1);
            return Ok(());
        }
        let change = match pending {
            Pending::Change(boxed) => boxed.0,
            Pending::Row(index) => {
                let rows = aview1(&self.row).insert_axis(Axis(0)).to_owned();
                Change::Rows { indices: vec![index], rows }
            }
        };
        self.rebuild(Some(change.applied_to(&self.context, &self.matrix)?))
    }

    pub(crate) fn inverse(&mut self) -> Result<Array2<T>> {
        self.pending = None;
        self.inverse.flush(&self.context)?;
        if !self.is_regular {
            return Ldl::new(&self.context, self.matrix.view(), Triangle::Lower)?.inverse();
        }
        let mut inverse = allocate::filled(self.size(), self.size(), T::zero())?.reversed_axes();
        for (j, column) in inverse.columns_mut().into_iter().enumerate() {
            let column = column.into_slice().expect(CONTIGUOUS);
            self.inverse.column(j, column);
            if self.age > 0 && !self.probe.tolerates(self.probe.sums(j, column, column).1) {
                self.rebuild(None)?;
                return self.inverse();
            }
            self.scaling.apply(column, Some(j));
        }
        in_range(inverse)
    }

    pub(crate) fn refresh(&mut self) -> Result<()> {
        self.pending = None;
        self.rebuild(None)
    }

    pub(crate) fn set_delay(&mut self, updates: usize) -> Result<()> {
        self.pending = None;
        if !(1..=MAX_DELAY).contains(&updates) {
            let message = format!("the delay must be from 1 to {MAX_DELAY}, not {updates}");
            return Err(Error::invalid(message));
        }
        self.inverse.set_delay(&self.context, updates)
    }

    /// Starts afresh from a new matrix, or the present one. A failure changes nothing.
    fn rebuild(&mut self, new: Option<Array2<T>>) -> Result<()> {
        let factors =
            Ldl::new(&self.context, new.as_ref().unwrap_or(&self.matrix).view(), Triangle::Lower)?;
        let Cofactors { matrix: cofactors, scale, pivot } = factors.cofactors(&self.context)?;
        if let Some(matrix) = new {
            self.matrix = matrix;
        }
        self.pfaffian = factors.pfaffian;
        self.is_regular = !self.pfaffian.is_zero() && pivot.magnitude() >= 1.0 / T::SAFE;
        let factor = if self.is_regular { T::one() / pivot } else { T::one() };
        self.cofactor = if self.is_regular { self.pfaffian } else { scale };
        self.inverse.assign(&cofactors, factor);
        self.scaling = Scaling::new(&factors.exponents);
        self.probe.reset(self.matrix.view(), &self.scaling);
        (self.age, self.refreshes) = (0, self.refreshes + 1);
        Ok(())
    }
}
