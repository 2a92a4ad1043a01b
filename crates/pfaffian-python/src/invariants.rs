//! Topological invariants and perfect matchings.

use ndarray::{Array2, Ix2};
use numpy::PyReadonlyArray2;
use pfaffian::ring::Rationals;
use pfaffian::{BigRational, Complex64, Options, Quantity};
use pfaffian_invariants::matchings::PlanarGraph;
use pfaffian_invariants::topology::{GapCheck, Nambu, ParticleHole, TopologyOptions};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arrays::{Coordinates, prepared, triples};
use crate::errors::{Outcome, invalid};
use crate::floats::{nanoseconds, present};
use crate::run::run;
use crate::settings::Settings;
use crate::task::square;

/// A `pfaffian._topology._Limits`. `None` keeps the library's default.
#[derive(FromPyObject)]
pub(crate) struct Limits {
    gap_tolerance: Option<f64>,
    symmetry_tolerance: Option<f64>,
    exact: bool,
    initial_mesh: Option<usize>,
    max_evaluations: Option<usize>,
    #[pyo3(from_py_with = positions)]
    positions: Option<Array2<f64>>,
    only_planes: bool,
}

fn positions(array: &Bound<'_, PyAny>) -> PyResult<Option<Array2<f64>>> {
    (!array.is_none()).then(|| Ok(prepared::<f64, Ix2>(array)?.as_array().to_owned())).transpose()
}

impl Limits {
    pub(crate) fn options(&self, options: &Options) -> TopologyOptions {
        let all = TopologyOptions::new().pfaffian_options(options.clone()).exact(self.exact);
        let all = self.gap_tolerance.into_iter().fold(all, TopologyOptions::gap_tolerance);
        let all =
            self.symmetry_tolerance.into_iter().fold(all, TopologyOptions::symmetry_tolerance);
        let all = self.positions.iter().fold(all, TopologyOptions::positions);
        let all = if self.only_planes { all.gap_check(GapCheck::Planes) } else { all };
        let all = self.initial_mesh.into_iter().fold(all, TopologyOptions::initial_mesh);
        self.max_evaluations.into_iter().fold(all, TopologyOptions::max_evaluations)
    }

    fn nanoseconds(&self, n: usize, settings: Settings) -> f64 {
        if self.exact { f64::INFINITY } else { nanoseconds::<f64>(Quantity::Inverse, n, settings) }
    }

    /// Runs work that calls back into Python, which it does on the caller's thread.
    fn with_callbacks<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(TopologyOptions) -> pfaffian_invariants::Result<T> + Send,
    ) -> Outcome<T> {
        Ok(py.detach(|| work(self.options(&Options::new().threads(1))))?)
    }
}

/// From the name of a Nambu ordering, or a unitary matrix.
fn particle_hole(operator: &Bound<'_, PyAny>) -> Outcome<ParticleHole> {
    let Ok(name) = operator.cast::<PyString>() else {
        return Ok(ParticleHole::new(&prepared::<Complex64, Ix2>(operator)?.as_array())?);
    };
    Ok(ParticleHole::nambu(match name.to_str()? {
        "blocks" => Nambu::Blocks,
        "interleaved" => Nambu::Interleaved,
        "spinful" => Nambu::Spinful,
        "time-reversed" => Nambu::TimeReversed,
        other => Err(invalid(&format!(
            "there is no Nambu ordering `{other}`; choose from blocks, interleaved, spinful, \
             time-reversed, or give a unitary matrix"
        )))?,
    }))
}

fn evaluate(
    hamiltonian: &Py<PyAny>,
    momentum: impl for<'py> PyCallArgs<'py>,
) -> PyResult<Array2<Complex64>> {
    Python::attach(|py| {
        Ok(prepared::<_, Ix2>(&hamiltonian.bind(py).call1(momentum)?)?.as_array().to_owned())
    })
}

/// The matrices are real, or complex if there is a particle-hole operator.
#[pyfunction]
pub(crate) fn majorana_dense(
    py: Python<'_>,
    pair: [Bound<'_, PyAny>; 2],
    operator: Option<Bound<'_, PyAny>>,
    limits: Limits,
    settings: Settings,
) -> PyResult<i32> {
    let cost = limits.nanoseconds(pair[0].len()?, settings);
    let Some(operator) = operator else {
        let pair: [PyReadonlyArray2<'_, f64>; 2] = [prepared(&pair[0])?, prepared(&pair[1])?];
        let [first, second] = pair.each_ref().map(|a| a.as_array());
        return run(py, settings, cost, |context| {
            Ok(limits.options(&context.options).majorana_number(&first, &second)?)
        });
    };
    let operator = particle_hole(&operator)?;
    let pair: [PyReadonlyArray2<'_, Complex64>; 2] = [prepared(&pair[0])?, prepared(&pair[1])?];
    let [first, second] = pair.each_ref().map(|a| a.as_array());
    run(py, settings, cost, |context| {
        Ok(limits.options(&context.options).majorana_number_bdg(&first, &second, &operator)?)
    })
}

/// As [`majorana_dense`], for two sparse n×n matrices.
#[pyfunction]
pub(crate) fn majorana_sparse(
    py: Python<'_>,
    n: usize,
    pair: [Coordinates<'_>; 2],
    operator: Option<Bound<'_, PyAny>>,
    limits: Limits,
    settings: Settings,
) -> PyResult<i32> {
    let cost = limits.nanoseconds(n, settings);
    let Some(operator) = operator else {
        let (first, second) = (triples(&pair[0])?, triples(&pair[1])?);
        return run(py, settings, cost, |context| {
            Ok(limits.options(&context.options).majorana_number_sparse(n, &first, &second)?)
        });
    };
    let (operator, first, second) =
        (particle_hole(&operator)?, triples(&pair[0])?, triples(&pair[1])?);
    run(py, settings, cost, |context| {
        let options = limits.options(&context.options);
        Ok(options.majorana_number_bdg_sparse(n, &first, &second, &operator)?)
    })
}

/// For two rational matrices, each by rows.
#[pyfunction]
pub(crate) fn majorana_exact(
    py: Python<'_>,
    pair: [Vec<BigRational>; 2],
    settings: Settings,
) -> PyResult<i32> {
    let [first, second] = pair;
    let (first, second) = (square(first)?, square(second)?);
    run(py, settings, f64::INFINITY, |context| {
        let options = TopologyOptions::new().pfaffian_options(context.options.clone());
        Ok(options.majorana_number_rational(&first, &second)?)
    })
}

#[pyfunction]
pub(crate) fn majorana_bloch(
    hamiltonian: Py<PyAny>,
    operator: &Bound<'_, PyAny>,
    limits: Limits,
) -> Outcome<i32> {
    let (py, operator) = (operator.py(), particle_hole(operator)?);
    limits.with_callbacks(py, |options| {
        options.majorana_number_bloch(|k| evaluate(&hamiltonian, (k,)), &operator)
    })
}

#[pyfunction]
pub(crate) fn diii_invariant(
    hamiltonian: Py<PyAny>,
    time_reversal: &Bound<'_, PyAny>,
    operator: &Bound<'_, PyAny>,
    limits: Limits,
) -> Outcome<u8> {
    let unitary = prepared::<Complex64, Ix2>(time_reversal)?.as_array().to_owned();
    let operator = particle_hole(operator)?;
    limits.with_callbacks(time_reversal.py(), |options| {
        options.diii_invariant(|k| evaluate(&hamiltonian, (k,)), &unitary, &operator)
    })
}

#[pyfunction]
pub(crate) fn z2_invariant(
    hamiltonian: Py<PyAny>,
    time_reversal: &Bound<'_, PyAny>,
    occupied: usize,
    limits: Limits,
) -> Outcome<u8> {
    let unitary = prepared::<Complex64, Ix2>(time_reversal)?.as_array().to_owned();
    limits.with_callbacks(time_reversal.py(), |options| {
        options.z2_invariant(|x, y| evaluate(&hamiltonian, (x, y)), &unitary, occupied)
    })
}

#[pyfunction]
pub(crate) fn z2_indices(
    hamiltonian: Py<PyAny>,
    time_reversal: &Bound<'_, PyAny>,
    occupied: usize,
    limits: Limits,
) -> Outcome<(u8, (u8, u8, u8))> {
    let unitary = prepared::<Complex64, Ix2>(time_reversal)?.as_array().to_owned();
    let indices = limits.with_callbacks(time_reversal.py(), |options| {
        options.z2_indices(|x, y, z| evaluate(&hamiltonian, (x, y, z)), &unitary, occupied)
    })?;
    Ok((indices.strong(), indices.weak().into()))
}

/// The weighted sum of perfect matchings. Weights belong to the edges (u, v) with u < v, sorted.
#[pyfunction]
pub(crate) fn matchings(
    py: Python<'_>,
    rotations: Vec<Vec<usize>>,
    weights: Vec<BigRational>,
    settings: Settings,
) -> PyResult<BigRational> {
    run(py, settings, f64::INFINITY, |context| {
        let graph = PlanarGraph::from_rotation_system(&rotations)?;
        Ok(graph.weighted_sum_in(&Rationals, &weights, &context.options)?)
    })
}

/// Rotations, whose edges are those above; or else points, and the straight edges between them.
#[derive(FromPyObject)]
pub(crate) enum Embedding {
    Drawing { points: Vec<[f64; 2]>, edges: Vec<(usize, usize)> },
    Rotations(Vec<Vec<usize>>),
}

/// The sign and logarithm of the weighted sum, in floats.
#[pyfunction]
pub(crate) fn approximate_matchings(
    py: Python<'_>,
    embedding: Embedding,
    weights: Vec<f64>,
    settings: Settings,
) -> PyResult<Bound<'_, PyAny>> {
    let sum = run(py, settings, f64::INFINITY, |context| {
        let graph = match embedding {
            Embedding::Drawing { points, edges } => PlanarGraph::from_coordinates(&points, &edges),
            Embedding::Rotations(rotations) => PlanarGraph::from_rotation_system(&rotations),
        };
        Ok(graph?.approximate_weighted_sum(&weights, &context.options)?)
    })?;
    present(py, sum, true)
}

/// For each edge (u, v) with u < v, sorted, the row and column at which its weight stands with a plus sign.
#[pyfunction]
pub(crate) fn kasteleyn_matrix(rotations: Vec<Vec<usize>>) -> Outcome<Vec<(usize, usize)>> {
    let graph = PlanarGraph::from_rotation_system(&rotations)?;
    let entries = graph.kasteleyn_matrix(&vec![1i8; graph.edges().len()])?;
    Ok(entries.into_iter().filter(|entry| entry.2 == 1).map(|(i, j, _)| (i, j)).collect())
}
