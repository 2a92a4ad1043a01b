//! A working copy of a Majorana Hamiltonian: dense, or a reordered band with room for its factor.

use std::ops::Range;

use ndarray::{ArrayView2, s};

use super::source::Source;
use crate::topology::options::Allowance;
use crate::{Error, ErrorKind, Result, Symmetry};

/// The most floats in a working copy.
const MAX_FLOATS: usize = 1 << 30;

/// A band is stored as dense when it is wider than n over this, which about doubles its memory.
const DENSE_FRACTION: usize = 6;

/// A wider band takes longer than the multifrontal elimination.
const MAX_HALF_WIDTH: usize = 32;

/// Where the entries go. Row i of a band holds columns i − kd to i + 2·kd.
pub(super) struct Layout {
    /// The stored position of each of the caller's rows.
    positions: Vec<usize>,
    half_width: Option<usize>,
}

impl Layout {
    pub(super) fn dense(n: usize) -> Result<Self> {
        check_size(n, n)?;
        Ok(Self { positions: (0..n).collect(), half_width: None })
    }

    /// The narrower of the caller's order and that of reverse Cuthill–McKee.
    ///
    /// Both matrices share it, so the sign of the permutation cancels. There is none if they are better
    /// kept as lists.
    pub(super) fn narrow(n: usize, pair: &[Source<'_>; 2]) -> Result<Option<Self>> {
        let each_coupling = |visit: &mut dyn FnMut(usize, usize)| {
            for source in pair {
                source.for_each(|i, j, x| {
                    if x != 0.0 {
                        visit(i, j);
                    }
                });
            }
        };
        let with_half_width = |positions: Vec<usize>| {
            let mut width = 0;
            each_coupling(&mut |i, j| width = positions[i].abs_diff(positions[j]).max(width));
            (width, positions)
        };
        let places = pfaffian::band_places(n, each_coupling)?;
        let given = with_half_width((0..n).collect());
        let searched = with_half_width(places.into_iter().map(|place| place as usize).collect());
        let (half_width, positions) = std::cmp::min_by_key(given, searched, |order| order.0);
        let mut entries = 0;
        each_coupling(&mut |_, _| entries += 1);
        if half_width > MAX_HALF_WIDTH && entries < n * n / DENSE_FRACTION {
            return Ok(None);
        } else if half_width > n / DENSE_FRACTION {
            return Self::dense(n).map(Some);
        }
        check_size(n, 3 * half_width + 1)?;
        Ok(Some(Self { positions, half_width: Some(half_width) }))
    }
}

pub(super) fn sum_overflows(at: (usize, usize)) -> Error {
    Error::invalid("the sum of entries overflows").at_entry(at)
}

fn check_size(rows: usize, columns: usize) -> Result<()> {
    if rows.saturating_mul(columns) > MAX_FLOATS {
        let message = format!("a working copy of {rows}×{columns} floats is past the limit of 2³⁰");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    Ok(())
}

pub(super) struct Stored<'a> {
    layout: &'a Layout,
    pub(super) n: usize,
    pub(super) half_width: usize,
    pub(super) data: Vec<f64>,
    /// Entry [i, j] is at `origin + i·stride + j`.
    origin: usize,
    stride: usize,
}

impl<'a> Stored<'a> {
    pub(super) fn new(layout: &'a Layout, source: Source<'_>) -> Result<Self> {
        let n = layout.positions.len();
        let (half_width, origin, stride, row_length) = match layout.half_width {
            Some(kd) => (kd, kd, 3 * kd, 3 * kd + 1),
            None => (n, 0, n, n),
        };
        let mut data = Vec::new();
        data.try_reserve_exact(n * row_length).map_err(|_| {
            let message = format!("there is no memory for {n}×{row_length} floats");
            Error::new(ErrorKind::TooLarge, message)
        })?;
        data.resize(n * row_length, 0.0);
        let mut matrix = Self { layout, n, half_width, data, origin, stride };
        let mut overflow = None;
        source.for_each(|i, j, x| {
            if x != 0.0 {
                let at = matrix.index(layout.positions[i], layout.positions[j]);
                matrix.data[at] += x;
                if matrix.data[at].is_infinite() {
                    overflow = Some((i, j));
                }
            }
        });
        match overflow {
            Some(at) => Err(sum_overflows(at)),
            None => Ok(matrix),
        }
    }

    pub(super) fn is_dense(&self) -> bool {
        self.layout.half_width.is_none()
    }

    pub(super) fn index(&self, i: usize, j: usize) -> usize {
        self.origin + i * self.stride + j
    }

    /// The rows below `i`, or the columns to its right, that lie in the band.
    pub(super) fn after(&self, i: usize) -> Range<usize> {
        i + 1..self.n.min(i + self.half_width + 1)
    }

    /// The dense matrix, or the lower triangle of the band's transpose in LAPACK's layout.
    pub(super) fn view(&self) -> ArrayView2<'_, f64> {
        let rows = ArrayView2::from_shape((self.n, self.data.len() / self.n), &self.data)
            .expect("the data is a whole number of rows");
        match self.layout.half_width {
            Some(kd) => rows.slice_move(s![.., kd..=2 * kd]).reversed_axes(),
            None => rows,
        }
    }

    /// The largest absolute row sum of A + Aᵀ, if no entry of that exceeds `allowed`.
    pub(super) fn check_skew(&self, allowed: Allowance) -> Result<f64> {
        let mut sums = vec![0.0; self.n];
        let (mut worst, mut place) = (0.0, (0, 0));
        for i in 0..self.n {
            for j in i..self.after(i).end {
                let miss = (self.data[self.index(i, j)] + self.data[self.index(j, i)]).abs();
                sums[i] += miss;
                sums[j] += miss;
                if miss > worst {
                    (worst, place) = (miss, (i, j));
                }
            }
        }
        if let Some(error) = allowed.refusal(Symmetry::Skew, worst) {
            let [i, j] = [place.0, place.1]
                .map(|at| self.layout.positions.iter().take_while(|&&p| p != at).count());
            return Err(error.at_entry((i.min(j), i.max(j))));
        }
        Ok(sums.into_iter().fold(0.0, f64::max))
    }

    /// Replaces A by (A − Aᵀ)/(2·`unit`).
    pub(super) fn keep_skew_part(&mut self, unit: f64) {
        let factor = 0.5 / unit;
        for i in 0..self.n {
            for j in i..self.after(i).end {
                let (upper, lower) = (self.index(i, j), self.index(j, i));
                let entry = self.data[upper] * factor - self.data[lower] * factor;
                self.data[lower] = -entry;
                self.data[upper] = entry;
            }
        }
    }
}
