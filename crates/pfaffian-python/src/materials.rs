//! Tight-binding models, and the localizer index of a sample.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use ndarray::{Ix2, Ix3};
use numpy::{IntoPyArray, PyArray2, PyArray3};
use pfaffian::Complex64;
use pfaffian_invariants::topology::{Localizer, TightBinding};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::arrays::{Coordinates, prepared, triples};
use crate::errors::Outcome;
use crate::invariants::Limits;
use crate::run::{Context, run};
use crate::settings::Settings;

type Hoppings<'py> = (Bound<'py, PyArray2<i64>>, Bound<'py, PyArray3<Complex64>>);

#[pyclass(frozen, module = "pfaffian._native")]
pub(crate) struct Model(TightBinding);

#[pymethods]
impl Model {
    #[new]
    fn new(vectors: &Bound<'_, PyAny>, hoppings: &Bound<'_, PyAny>) -> Outcome<Self> {
        let (vectors, hoppings) = (prepared::<i64, Ix2>(vectors)?, prepared::<_, Ix3>(hoppings)?);
        Ok(Self(TightBinding::new(&vectors.as_array(), hoppings.as_array())?))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<Self> {
        let file = py.detach(|| File::open(&path)).map_err(|error| match error.raw_os_error() {
            Some(number) => PyOSError::new_err((number, error.to_string(), path.into_os_string())),
            None => error.into(),
        })?;
        run(py, settings, f64::INFINITY, |context| {
            Ok(Self(TightBinding::read_wannier90(&mut Interruptible { file, context })?))
        })
    }

    fn orbitals(&self) -> usize {
        self.0.orbitals()
    }

    fn hoppings<'py>(&self, py: Python<'py>) -> Hoppings<'py> {
        let (vectors, hoppings) = self.0.hoppings();
        (vectors.into_pyarray(py), hoppings.into_pyarray(py))
    }

    fn bloch<'py>(
        &self,
        py: Python<'py>,
        momentum: Vec<f64>,
    ) -> Outcome<Bound<'py, PyArray2<Complex64>>> {
        Ok(self.0.bloch(&momentum)?.into_pyarray(py))
    }

    fn time_reversal<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyArray2<Complex64>>> {
        Ok(py.detach(|| self.0.time_reversal())?.into_pyarray(py))
    }

    fn symmetrized(&self, unitary: &Bound<'_, PyAny>) -> Outcome<Self> {
        let (py, unitary) =
            (unitary.py(), prepared::<Complex64, Ix2>(unitary)?.as_array().to_owned());
        Ok(Self(py.detach(|| self.0.symmetrized(&unitary))?))
    }

    fn z2_invariant(
        &self,
        unitary: &Bound<'_, PyAny>,
        occupied: usize,
        limits: Limits,
        settings: Settings,
    ) -> PyResult<u8> {
        let (py, unitary) =
            (unitary.py(), prepared::<Complex64, Ix2>(unitary)?.as_array().to_owned());
        run(py, settings, f64::INFINITY, |context| {
            Ok(limits
                .options(&context.options)
                .z2_invariant_tight_binding(&self.0, &unitary, occupied)?)
        })
    }

    fn z2_indices(
        &self,
        unitary: &Bound<'_, PyAny>,
        occupied: usize,
        limits: Limits,
        settings: Settings,
    ) -> PyResult<(u8, (u8, u8, u8))> {
        let (py, unitary) =
            (unitary.py(), prepared::<Complex64, Ix2>(unitary)?.as_array().to_owned());
        let indices = run(py, settings, f64::INFINITY, |context| {
            Ok(limits
                .options(&context.options)
                .z2_indices_tight_binding(&self.0, &unitary, occupied)?)
        })?;
        Ok((indices.strong(), indices.weak().into()))
    }
}

/// A file that Ctrl-C stops reading.
struct Interruptible<'a> {
    file: File,
    context: &'a Context<'a>,
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.context.is_interrupted() {
            return Err(io::Error::other("interrupted"));
        }
        self.file.read(buffer)
    }
}

/// Time reversal is its size and its entries, and the probe is kappa, the energy and the centre.
#[pyfunction]
pub(crate) fn localizer_index(
    hamiltonian: Coordinates<'_>,
    positions: &Bound<'_, PyAny>,
    time_reversal: (usize, Coordinates<'_>),
    probe: (f64, f64, Option<Vec<f64>>),
    limits: Limits,
    settings: Settings,
) -> PyResult<u8> {
    let (py, positions) = (positions.py(), prepared::<f64, Ix2>(positions)?.as_array().to_owned());
    let (entries, unitary) = (triples(&hamiltonian)?, triples(&time_reversal.1)?);
    let (size, localizer) = (time_reversal.0, Localizer::new(probe.0).energy(probe.1));
    let localizer = probe.2.iter().fold(localizer, |localizer, center| localizer.center(center));
    run(py, settings, f64::INFINITY, |context| {
        let options = limits.options(&context.options);
        Ok(options.localizer_index_listed(
            &entries,
            positions.view(),
            (size, &unitary),
            &localizer,
        )?)
    })
}
