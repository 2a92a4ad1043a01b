//! Perfect matchings of planar graphs, by Kasteleyn's theorem.
//!
//! A planar graph can be oriented so that every perfect matching has the same sign in the
//! Pfaffian of its skew adjacency matrix. Here that sign is +1, so the Pfaffian is the weighted
//! sum itself, for weights of any sign in any commutative ring.

mod drawing;
mod orientation;

use std::any::Any;

use ndarray::Array2;
use pfaffian::ring::{Integers, Rationals, Ring};
use pfaffian::{BigInt, BigRational, Options, Scalar, Scaled, Triangle};

use self::orientation::Component;
use crate::{Error, ErrorKind, Result};

/// The most vertices in a connected component with integers or fractions as weights. The time grows with
/// more than their square, and is about a minute here.
const MAX_COMPONENT: usize = 32_768;
/// The most vertices of a component in any other ring, for which the matrix is dense.
const MAX_DENSE_COMPONENT: usize = 4096;

/// A planar graph without loops or parallel edges, and a Kasteleyn orientation of it.
///
/// ```
/// use pfaffian_invariants::matchings::PlanarGraph;
///
/// let square = PlanarGraph::from_rotation_system(&[[1, 3], [2, 0], [3, 1], [0, 2]])?;
/// assert_eq!(square.count()?, 2.into());
/// assert_eq!(square.edges(), [(0, 1), (0, 3), (1, 2), (2, 3)]);
/// assert_eq!(square.weighted_sum(&[2, 5, -7, 3])?, (2 * 3 - 5 * 7).into());
/// # Ok::<(), pfaffian_invariants::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlanarGraph {
    edges: Vec<(usize, usize)>,
    components: Vec<Component>,
}

impl PlanarGraph {
    /// The graph in which `rotations[v]` lists the neighbours of vertex v in the order that they
    /// lie round it: all clockwise, or all counterclockwise.
    ///
    /// Its [`edges`](Self::edges) are the pairs (u, v) with u < v, sorted.
    ///
    /// # Errors
    /// [`ErrorKind::NotPlanar`] if the rotations describe a surface with handles;
    /// [`ErrorKind::InvalidArgument`] for a loop, a repeated or unknown neighbour, or an edge that
    /// only one of its ends lists.
    pub fn from_rotation_system(rotations: &[impl AsRef<[usize]>]) -> Result<Self> {
        Self::from_neighbours(&rotations.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// The graph drawn with straight `edges` between `points`. The edges keep their order.
    ///
    /// The geometric tests are exact. Each coordinate must be zero or between 10⁻¹⁰⁰ and 10¹⁰⁰ in
    /// magnitude.
    ///
    /// # Errors
    /// [`ErrorKind::NotPlanar`] if two points coincide, or two edges meet other than at a common
    /// end; [`ErrorKind::InvalidArgument`] for a loop, a repeated edge, an unknown vertex or a
    /// coordinate out of range.
    pub fn from_coordinates(points: &[[f64; 2]], edges: &[(usize, usize)]) -> Result<Self> {
        for &edge in edges {
            check_edge(edge, points.len())?;
        }
        let mut sorted: Vec<_> = edges.iter().map(|&(u, v)| (u.min(v), u.max(v))).collect();
        sort_distinct(&mut sorted)?;
        Self::new(edges.to_vec(), &drawing::rotations(points, edges)?)
    }

    /// The edges, in the order that weights are given.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// The number of perfect matchings. The empty graph has one.
    ///
    /// # Errors
    /// [`ErrorKind::TooLarge`] if a connected component has more than 32,768 vertices;
    /// [`ln_count`](Self::ln_count) has no such limit.
    pub fn count(&self) -> Result<BigInt> {
        self.weighted_sum(&vec![1; self.edges.len()])
    }

    /// The natural logarithm of the number of perfect matchings, in floats; −∞ if there is none.
    ///
    /// # Errors
    /// As for [`approximate_weighted_sum`](Self::approximate_weighted_sum).
    pub fn ln_count(&self) -> Result<f64> {
        Ok(self.approximate_weighted_sum(&vec![1.0; self.edges.len()], &Options::new())?.ln_abs())
    }

    /// The weighted sum in floats, right to a relative 10⁻⁶ and checked as
    /// [any sparse Pfaffian](Options::scaled_pfaffian_sparse) is. A lattice of a million vertices takes seconds.
    /// Graphs with frozen regions, such as Aztec diamonds, need more precision and so more time.
    ///
    /// # Errors
    /// [`ErrorKind::Inaccurate`] if that precision would take minutes. Also unless there is one finite weight
    /// for each edge, and if the sparse Pfaffian fails in another way under `options`.
    pub fn approximate_weighted_sum(
        &self,
        weights: &[f64],
        options: &Options,
    ) -> Result<Scaled<f64>> {
        self.check_weights(weights.len(), |edge| weights[edge].is_finite())?;
        let options = options.clone().trust(Triangle::Upper);
        let sum = options.scaled_pfaffian_sparse(self.vertices(), &self.kasteleyn_matrix(weights)?);
        sum.map_err(|error| match error.kind() {
            pfaffian::ErrorKind::Inaccurate => {
                Error::caused_by(ErrorKind::Inaccurate, Box::new(error))
            }
            _ => error.into(),
        })
    }

    /// The sum over perfect matchings of the product of their edges' integer weights.
    ///
    /// # Errors
    /// As for [`count`](Self::count), and unless there is one weight for each edge.
    pub fn weighted_sum<T: Clone + Into<BigInt>>(&self, weights: &[T]) -> Result<BigInt> {
        let weights: Vec<BigInt> = weights.iter().cloned().map(Into::into).collect();
        self.weighted_sum_in(&Integers, &weights, &Options::new())
    }

    /// The weighted sum for float weights, computed exactly and then rounded.
    ///
    /// Where six digits are enough, [`approximate_weighted_sum`](Self::approximate_weighted_sum) is far
    /// faster.
    ///
    /// # Errors
    /// As for [`weighted_sum`](Self::weighted_sum), and for a weight that is not finite.
    pub fn scaled_weighted_sum(&self, weights: &[f64]) -> Result<Scaled<f64>> {
        self.check_weights(weights.len(), |edge| weights[edge].is_finite())?;
        let exact: Vec<_> = weights.iter().filter_map(|&x| BigRational::from_float(x)).collect();
        let sum = self.weighted_sum_in(&Rationals, &exact, &Options::new())?;
        Ok(Scaled::from_rational(&sum))
    }

    /// The weighted sum in any ring: rationals, residues, polynomials or your own.
    ///
    /// # Errors
    /// As for [`weighted_sum`](Self::weighted_sum), for a weight that is not in the ring, and if
    /// the Pfaffian fails under `options`. For other weights than integers and fractions, or with an
    /// algorithm that needs a dense matrix, a component may have only 4096 vertices.
    pub fn weighted_sum_in<R: Ring>(
        &self,
        ring: &R,
        weights: &[R::Element],
        options: &Options,
    ) -> Result<R::Element> {
        self.check_weights(weights.len(), |edge| ring.contains(&weights[edge]))?;
        let sizes = self.components.iter().map(|component| component.vertices);
        if sizes.clone().any(|size| size % 2 == 1) {
            return Ok(ring.zero());
        }
        // The matrix is skew by construction, which a symbolic ring may be unable to confirm.
        let (options, largest) = (options.clone().trust(Triangle::Upper), sizes.max().unwrap_or(0));
        let weights_of_any_type: &dyn Any = &weights.to_vec();
        let sparse = match ring as &dyn Any {
            ring if ring.is::<Integers>() => {
                self.sparse_sum::<BigInt>(weights_of_any_type, &options)?
            }
            ring if ring.is::<Rationals>() => {
                self.sparse_sum::<BigRational>(weights_of_any_type, &options)?
            }
            _ => None,
        };
        if let Some(Ok(sum)) = sparse.map(|sum| sum.downcast()) {
            return Ok(*sum);
        }
        check_component(largest, MAX_DENSE_COMPONENT)?;
        let mut sum = ring.one();
        for component in &self.components {
            let mut matrix =
                Array2::from_elem((component.vertices, component.vertices), ring.zero());
            for arc in &component.arcs {
                matrix[[arc.tail, arc.head]] = weights[arc.edge].clone();
                matrix[[arc.head, arc.tail]] = ring.neg(&weights[arc.edge]);
            }
            sum = ring.mul(&sum, &options.pfaffian_in(ring, &matrix)?);
        }
        if !ring.contains(&sum) {
            let message = "the weighted sum overflows; `scaled_weighted_sum` has no such limit";
            return Err(Error::invalid(message));
        }
        Ok(sum)
    }

    /// The entries (row, column, value) of a skew matrix whose Pfaffian is the weighted sum, for
    /// `Options::scaled_pfaffian_sparse`. Entries 2e and 2e + 1 belong to edge e. There is one
    /// row for each vertex, in an order that fixes the sign.
    ///
    /// # Errors
    /// Unless there is one weight for each edge.
    pub fn kasteleyn_matrix<T>(&self, weights: &[T]) -> Result<Vec<(usize, usize, T)>>
    where
        T: Clone + std::ops::Neg<Output = T>,
    {
        self.check_weights(weights.len(), |_| true)?;
        let mut places = vec![(0, 0); weights.len()];
        let mut offset = 0;
        for component in &self.components {
            for arc in &component.arcs {
                places[arc.edge] = (offset + arc.tail, offset + arc.head);
            }
            offset += component.vertices;
        }
        let weighted = places.into_iter().zip(weights);
        let entries = weighted.flat_map(|((i, j), x)| [(i, j, x.clone()), (j, i, -x.clone())]);
        Ok(entries.collect())
    }

    fn vertices(&self) -> usize {
        self.components.iter().map(|component| component.vertices).sum()
    }

    /// The exact sum for a `Vec<T>` of weights, unless the options name an algorithm for dense matrices.
    fn sparse_sum<T>(&self, weights: &dyn Any, options: &Options) -> Result<Option<Box<dyn Any>>>
    where
        T: Scalar + std::ops::Neg<Output = T>,
    {
        let Some(weights) = weights.downcast_ref::<Vec<T>>() else { return Ok(None) };
        self.components
            .iter()
            .try_for_each(|part| check_component(part.vertices, MAX_COMPONENT))?;
        match options.pfaffian_sparse(self.vertices(), &self.kasteleyn_matrix(weights)?) {
            Err(error) if error.kind() == pfaffian::ErrorKind::Unsupported => Ok(None),
            sum => Ok(Some(Box::new(sum?))),
        }
    }

    fn new(edges: Vec<(usize, usize)>, rotations: &[Vec<usize>]) -> Result<Self> {
        let components = orientation::orient(&edges, rotations)?;
        Ok(Self { edges, components })
    }

    fn from_neighbours(rotations: &[&[usize]]) -> Result<Self> {
        let mut arcs = Vec::new();
        for (u, neighbours) in rotations.iter().enumerate() {
            for &v in *neighbours {
                check_edge((u, v), rotations.len())?;
                arcs.push((u, v));
            }
        }
        sort_distinct(&mut arcs)?;
        if let Some((u, v)) = arcs.iter().find(|&&(u, v)| arcs.binary_search(&(v, u)).is_err()) {
            let message = format!("vertex {u} lists {v} as a neighbour, but {v} does not list {u}");
            return Err(Error::invalid(message));
        }
        let edges: Vec<_> = arcs.into_iter().filter(|(u, v)| u < v).collect();
        let index = |u: usize, v: usize| edges.partition_point(|&edge| edge < (u.min(v), u.max(v)));
        let incident =
            |(u, around): (usize, &&[usize])| around.iter().map(|&v| index(u, v)).collect();
        let rotations: Vec<Vec<usize>> = rotations.iter().enumerate().map(incident).collect();
        Self::new(edges, &rotations)
    }

    fn check_weights(&self, count: usize, is_valid: impl Fn(usize) -> bool) -> Result<()> {
        if count != self.edges.len() {
            let message = format!("there are {count} weights for {} edges", self.edges.len());
            return Err(Error::invalid(message));
        }
        match (0..count).find(|&edge| !is_valid(edge)) {
            Some(edge) => Err(Error::invalid(format!(
                "the weight of edge {:?} is not finite, or not in the ring",
                self.edges[edge]
            ))),
            None => Ok(()),
        }
    }
}

fn check_component(vertices: usize, limit: usize) -> Result<()> {
    if vertices <= limit {
        return Ok(());
    }
    let message = format!(
        "a connected component has {vertices} vertices, past the limit of {limit}; `ln_count` and \
         `approximate_weighted_sum` work in floats at any size"
    );
    Err(Error::new(ErrorKind::TooLarge, message))
}

fn check_edge((u, v): (usize, usize), vertices: usize) -> Result<()> {
    if u.max(v) >= vertices {
        let message = format!("edge ({u}, {v}) ends outside the {vertices} vertices");
        return Err(Error::invalid(message));
    }
    if u == v {
        let message = format!("edge ({u}, {v}) is a loop; no matching uses it, so leave it out");
        return Err(Error::invalid(message));
    }
    Ok(())
}

fn sort_distinct(edges: &mut [(usize, usize)]) -> Result<()> {
    edges.sort_unstable();
    match edges.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::invalid(format!(
            "edge {:?} is repeated; give it once, with the sum of the weights",
            pair[0]
        ))),
        None => Ok(()),
    }
}
