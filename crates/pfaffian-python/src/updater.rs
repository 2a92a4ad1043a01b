//! The library's updater, for whichever float type the matrix has.

use ndarray::{ArrayView2, Ix1, Ix2};
use numpy::{PyArray2, ToPyArray};
use pfaffian::{Proposal, Quantity, Result, Updater};
use pyo3::prelude::*;

use crate::arrays::{Number, prepared, scalar, unreadable, with_floats};
use crate::errors::Failure;
use crate::floats::{nanoseconds, present};
use crate::run::{BRIEF, run};
use crate::settings::Settings;

type Object<'py> = Bound<'py, PyAny>;

struct State<T> {
    updater: Updater<T>,
    /// The last proposal, while it may be accepted.
    proposal: Option<Proposal<T>>,
}

enum Typed {
    F32(State<f32>),
    F64(State<f64>),
    C32(State<pfaffian::Complex32>),
    C64(State<pfaffian::Complex64>),
}

macro_rules! typed {
    ($($variant:ident: $type:ty),*) => {$(
        impl From<State<$type>> for Typed {
            fn from(state: State<$type>) -> Self {
                Self::$variant(state)
            }
        }
    )*};
}

typed!(F32: f32, F64: f64, C32: pfaffian::Complex32, C64: pfaffian::Complex64);

macro_rules! with_state {
    ($typed:expr, $state:ident => $body:expr) => {
        match $typed {
            Typed::F32($state) => $body,
            Typed::F64($state) => $body,
            Typed::C32($state) => $body,
            Typed::C64($state) => $body,
        }
    };
}

impl<T: Number> State<T> {
    fn new(py: Python<'_>, a: ArrayView2<'_, T>, settings: Settings) -> PyResult<Self> {
        let cost = nanoseconds::<T>(Quantity::Inverse, a.nrows(), settings);
        let updater = run(py, settings, cost, |context| Ok(context.options.updater(&a)?))?;
        Ok(Self { updater, proposal: None })
    }

    /// Drops the proposal and does work that costs about n to this `power`, without the GIL unless
    /// it is brief.
    fn step<U: Send>(
        &mut self,
        py: Python<'_>,
        power: i32,
        work: impl FnOnce(&mut Updater<T>) -> Result<U> + Send,
    ) -> PyResult<U> {
        self.proposal = None;
        let is_brief = (self.updater.size() as f64).powi(power) < BRIEF;
        let updater = &mut self.updater;
        let result = if is_brief { work(updater) } else { py.detach(|| work(updater)) };
        Ok(result.map_err(Failure::from)?)
    }

    fn propose<'py>(
        &mut self,
        py: Python<'py>,
        power: i32,
        work: impl FnOnce(&mut Updater<T>) -> Result<Proposal<T>> + Send,
    ) -> PyResult<Object<'py>> {
        let proposal = self.step(py, power, work)?;
        self.proposal = Some(proposal);
        scalar(py, proposal.ratio())
    }
}

/// The state of a `pfaffian.Updater`. Arrays must have the type of the matrix.
#[pyclass(module = "pfaffian._native")]
pub(crate) struct Chain(Typed);

#[pymethods]
impl Chain {
    #[new]
    fn new(a: &Object<'_>, settings: Settings) -> PyResult<Self> {
        let py = a.py();
        with_floats!(a: Ix2 => Self(State::new(py, a.as_array(), settings)?.into()))
            .ok_or_else(unreadable)
    }

    fn propose_row<'py>(&mut self, index: usize, row: &Object<'py>) -> PyResult<Object<'py>> {
        with_state!(&mut self.0, state => {
            let entries = prepared::<_, Ix1>(row)?.as_array().to_vec();
            state.propose(row.py(), 1, |updater| updater.propose_row(index, &entries))
        })
    }

    fn propose_rows<'py>(
        &mut self,
        indices: Vec<usize>,
        rows: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        with_state!(&mut self.0, state => {
            let borrowed = prepared::<_, Ix2>(rows)?;
            let view = borrowed.as_array();
            state.propose(rows.py(), 2, |updater| updater.propose_rows(&indices, &view))
        })
    }

    fn propose_low_rank<'py>(&mut self, u: &Object<'py>, v: &Object<'py>) -> PyResult<Object<'py>> {
        with_state!(&mut self.0, state => {
            let borrowed = [prepared::<_, Ix2>(u)?, prepared(v)?];
            let [left, right] = borrowed.each_ref().map(|factor| factor.as_array());
            state.propose(u.py(), 2, |updater| updater.propose_low_rank(&left, &right))
        })
    }

    /// Makes sure that a move which Python refused cannot let an earlier one be accepted.
    fn withdraw(&mut self) {
        with_state!(&mut self.0, state => state.proposal = None);
    }

    /// Whether there was a proposal.
    fn accept(&mut self, py: Python<'_>) -> PyResult<bool> {
        with_state!(&mut self.0, state => match state.proposal {
            Some(_) => state.step(py, 2, Updater::accept).map(|()| true),
            None => Ok(false),
        })
    }

    fn pfaffian<'py>(&self, py: Python<'py>, logarithm: bool) -> PyResult<Object<'py>> {
        with_state!(&self.0, state => present(py, state.updater.scaled_pfaffian(), logarithm))
    }

    fn proposed<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        with_state!(&self.0, state => {
            state.proposal.map(|proposal| present(py, proposal.scaled_pfaffian(), true)).transpose()
        })
    }

    fn matrix<'py>(&self, py: Python<'py>) -> Object<'py> {
        with_state!(&self.0, state => state.updater.matrix().to_pyarray(py).into_any())
    }

    fn inverse<'py>(&mut self, py: Python<'py>) -> PyResult<Object<'py>> {
        with_state!(&mut self.0, state => {
            Ok(PyArray2::from_owned_array(py, state.step(py, 2, Updater::inverse)?).into_any())
        })
    }

    fn refresh(&mut self, py: Python<'_>) -> PyResult<()> {
        with_state!(&mut self.0, state => state.step(py, 3, Updater::refresh))
    }

    fn refreshes(&self) -> u64 {
        with_state!(&self.0, state => state.updater.refreshes())
    }

    fn set_delay(&mut self, py: Python<'_>, updates: usize) -> PyResult<()> {
        with_state!(&mut self.0, state => state.step(py, 2, |updater| updater.set_delay(updates)))
    }
}
