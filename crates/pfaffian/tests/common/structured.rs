//! Lattice models and the classic inputs for element growth, with known Pfaffians.
//!
//! The oracles are products over momenta, closed forms, and determinants by plane rotations. Entries
//! are multiples of 2⁻¹⁶, so that every float type holds them exactly.

#![allow(dead_code, unreachable_pub, reason = "the tests and the benchmarks each use a part")]

use std::f64::consts::{PI, TAU};

use pfaffian::ndarray::{Array2, ShapeBuilder, array, s};
use pfaffian::{Complex64, Float, Scaled};
use rand::Rng;
use rand::rngs::SmallRng;

type Matrix = Array2<Complex64>;
/// The block that couples each cell to the one so many cells further in two directions.
type Hopping = ([isize; 2], Matrix);

/// A kind of matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// A Kitaev ring with up to third neighbours, and a flux if it is complex.
    Ring,
    /// The same with disorder on every site.
    DisorderedRing,
    /// Two coupled Majorana chains, with no sublattices.
    Ladder,
    /// A Rashba wire with a Zeeman field, s-wave pairing and disorder.
    Nanowire,
    /// A p-wave superconductor on a narrow torus.
    Torus,
    /// The matrix of multiple shooting, from S. Wright (1993).
    CyclicBlocks,
    /// Wilkinson's worst case for partial pivoting, and its kin from integral equations.
    Wilkinson,
}

impl Family {
    /// Every family.
    pub const ALL: [Self; 7] = [
        Self::Ring,
        Self::DisorderedRing,
        Self::Ladder,
        Self::Nanowire,
        Self::Torus,
        Self::CyclicBlocks,
        Self::Wilkinson,
    ];

    /// A member with a condition number below `most`, and n rows less any part of a cell.
    pub fn draw<T: Float>(self, rng: &mut SmallRng, n: usize, most: f64) -> Case {
        loop {
            if let Some(case) = self.try_to_draw(rng, n, T::PARTS == 2, most) {
                return if T::PARTS == 2 { case.in_another_gauge(rng) } else { case };
            }
        }
    }

    fn try_to_draw(self, rng: &mut SmallRng, n: usize, complex: bool, most: f64) -> Option<Case> {
        let sign = |rng: &mut SmallRng| if rng.random() { 1.0 } else { -1.0 };
        let (ends, mut disorder) = ([sign(rng), sign(rng)], 0.0);
        let flux = match complex {
            true => rounded(Complex64::cis(rng.random_range(0.0..TAU))),
            false => ends[0].into(),
        };
        let is_transposed = rng.random();
        let mut real = |size: f64| rounded(rng.random_range(-size..size).into()).re;
        let lattice = match self {
            Self::Ring | Self::DisorderedRing => {
                let third = if real(1.0) > 0.0 { (real(0.5), real(0.5)) } else { (0.0, 0.0) };
                let neighbours = [(1.0, real(1.0)), (real(1.0), real(1.0)), third];
                disorder = if self == Self::Ring { 0.0 } else { 0.5 };
                Lattice::ring(n / 2, flux, real(2.0), &neighbours)
            }
            Self::Ladder => {
                // The couplings within a sublattice are weak, as they are between real wires.
                let mut block = |size: f64| {
                    Array2::from_shape_fn((4, 4), |(i, j)| {
                        real(if i ^ j == 1 { size } else { size / 8.0 })
                    })
                };
                let hoppings = [([0, 0], block(1.0)), ([1, 0], block(1.5)), ([2, 0], block(1.5))];
                Lattice::skew([n / 4, 1], ends, &hoppings)
            }
            Self::Nanowire => {
                let (mu, field, pairing, rashba) = (real(2.0), real(2.0), real(1.0), real(1.0));
                let tilt = real(0.25);
                // The Majorana operators are in the order a↑, b↑, a↓, b↓.
                let site = array![
                    [0.0, -mu, tilt, field - pairing],
                    [0.0, 0.0, -field - pairing, tilt],
                    [0.0, 0.0, 0.0, -mu],
                    [0.0, 0.0, 0.0, 0.0],
                ];
                let bond = |t: f64, r: f64| {
                    array![[0., -t, 0., r], [t, 0., -r, 0.], [0., -r, 0., -t], [r, 0., t, 0.]]
                };
                let second = bond(real(0.75), real(0.75));
                disorder = 0.25;
                let hoppings = [([0, 0], site), ([1, 0], bond(1.0, rashba)), ([2, 0], second)];
                Lattice::skew([n / 4, 1], ends, &hoppings)
            }
            Self::Torus => {
                let width = (3 + (real(3.0).abs() as usize)).min(n / 2);
                let along = |t: f64, pairing: f64| array![[0.0, pairing - t], [pairing + t, 0.0]];
                let (hopping, pairing) = (real(0.5), real(0.5));
                let hoppings = [
                    ([0, 0], array![[0.0, real(2.0)], [0.0, 0.0]]),
                    ([1, 0], along(1.0, real(1.0))),
                    ([2, 0], along(real(1.0), real(1.0))),
                    ([0, 1], array![[pairing, -hopping], [hopping, -pairing]]),
                ];
                Lattice::skew([n / 2 / width, width], ends, &hoppings)
            }
            Self::CyclicBlocks => {
                let (decay, coupling) = (0.9375 + real(0.0625), 0.5 + real(0.375));
                let step = -array![[decay, coupling], [coupling, decay]];
                let step = ([if is_transposed { 1 } else { -1 }, 0], step);
                Lattice::bipartite(n / 4, flux, &[([0, 0], Array2::eye(2)), step])
            }
            Self::Wilkinson => {
                let below = (0.875 + real(0.5)).min(1.0);
                return Some(wilkinson(n / 2, below, is_transposed)).filter(|c| c.condition < most);
            }
        };
        lattice.solve(rng, disorder, most)
    }
}

/// A skew matrix and what is known of it.
#[derive(Clone)]
pub struct Case {
    matrix: Matrix,
    pfaffian: Scaled<Complex64>,
    /// The condition number in the 2-norm, or a close estimate.
    pub condition: f64,
}

impl Case {
    /// The matrix, by columns.
    pub fn matrix<T: Float>(&self) -> Array2<T> {
        Array2::from_shape_fn(self.matrix.raw_dim().f(), |at| T::from_c64(self.matrix[at]))
    }

    /// Its Pfaffian.
    pub fn pfaffian<T: Float>(&self) -> Scaled<T> {
        Scaled::new(T::from_c64(self.pfaffian.mantissa()), self.pfaffian.exponent())
    }

    /// The same with the rows and columns in reverse order.
    pub fn reversed(mut self) -> Self {
        self.matrix = self.matrix.slice_move(s![..;-1, ..;-1]);
        self.pfaffian *= Complex64::I.powu(self.matrix.nrows() as u32 % 4).into();
        self
    }

    fn in_another_gauge(mut self, rng: &mut SmallRng) -> Self {
        let turns = (0..self.matrix.nrows()).map(|_| rng.random_range(0..4));
        let phases: Vec<_> = turns.map(|turns| Complex64::I.powu(turns)).collect();
        self.matrix.indexed_iter_mut().for_each(|((i, j), a)| *a *= phases[i] * phases[j]);
        self.pfaffian *= phases.iter().product::<Complex64>().into();
        self
    }
}

/// A Kitaev ring of `sites` whose last bond has the factor `twist`, with the hopping and the pairing
/// for each distance. Its entries are not rounded.
pub fn ring(sites: usize, twist: f64, mu: f64, neighbours: &[(f64, f64)]) -> Case {
    let lattice = Lattice::ring(sites, twist.into(), mu, neighbours);
    let rng = &mut rand::SeedableRng::seed_from_u64(0);
    lattice.solve(rng, 0.0, f64::INFINITY).expect("the ring has a gap")
}

/// A[2i, 2j + 1] = M[i, j], whose Pfaffian is det M.
pub fn embedded(m: &Matrix) -> Matrix {
    let mut a = Matrix::zeros((2 * m.nrows(), 2 * m.nrows()));
    a.slice_mut(s![..;2, 1..;2]).assign(m);
    a.slice_mut(s![1..;2, ..;2]).zip_mut_with(&m.t(), |a, m| *a = -m);
    a
}

/// Ones on the diagonal and in the last column, and −`below` below the diagonal.
fn wilkinson(size: usize, below: f64, is_transposed: bool) -> Case {
    let m = Matrix::from_shape_fn((size, size), |(i, j)| {
        let (i, j) = if is_transposed { (j, i) } else { (i, j) };
        (if i == j || j == size - 1 { 1.0 } else { -below * f64::from(i > j) }).into()
    });
    let factor = Scaled::from(Complex64::from(1.0 + below));
    let pfaffian = (1..size).fold(Complex64::ONE.into(), |product, _| product * factor);
    // The norm is near 2/π of the longest row's sum, and no singular value is below 1.
    let condition = 2.0 / PI * below * size as f64 + (size as f64).sqrt();
    Case { matrix: embedded(&m), pfaffian, condition }
}

/// A matrix with the same blocks at every cell of a torus.
struct Lattice {
    cells: [usize; 2],
    /// The factor of a bond that passes the end in each direction.
    twists: [Complex64; 2],
    hoppings: Vec<Hopping>,
    /// Whether the matrix is the skew one itself, and not one to be [`embedded`].
    is_skew: bool,
}

impl Lattice {
    /// These blocks, and their mirror images.
    fn skew(cells: [usize; 2], ends: [f64; 2], blocks: &[([isize; 2], Array2<f64>)]) -> Self {
        let both = |([x, y], block): &([isize; 2], Array2<f64>)| {
            let block = block.mapv(Complex64::from);
            [([-x, -y], -&block.t()), ([*x, *y], block)]
        };
        let hoppings = blocks.iter().flat_map(both).collect();
        Self { cells, twists: ends.map(Complex64::from), hoppings, is_skew: true }
    }

    fn bipartite(cells: usize, twist: Complex64, blocks: &[([isize; 2], Array2<f64>)]) -> Self {
        let hoppings =
            blocks.iter().map(|(to, block)| (*to, block.mapv(Complex64::from))).collect();
        Self { cells: [cells, 1], twists: [twist, Complex64::ONE], hoppings, is_skew: false }
    }

    fn ring(sites: usize, twist: Complex64, mu: f64, neighbours: &[(f64, f64)]) -> Self {
        let mut blocks = vec![([0, 0], array![[-mu]])];
        for (distance, (hopping, pairing)) in (1..).zip(neighbours) {
            blocks.push(([distance, 0], array![[pairing - hopping]]));
            blocks.push(([-distance, 0], array![[-pairing - hopping]]));
        }
        Self::bipartite(sites, twist, &blocks)
    }

    fn matrix(&self) -> Matrix {
        let (size, [length, width]) = (self.hoppings[0].1.nrows(), self.cells.map(|c| c as isize));
        let n = size * self.cells[0] * self.cells[1];
        let mut matrix = Matrix::zeros((n, n));
        for (cell, ([x, y], block)) in (0..length * width)
            .flat_map(|cell| self.hoppings.iter().map(move |hopping| (cell, hopping)))
        {
            let (x, y) = (cell / width + x, cell % width + y);
            let factor = self.twists[0].powi(x.div_euclid(length) as i32)
                * self.twists[1].powi(y.div_euclid(width) as i32);
            let other = x.rem_euclid(length) * width + y.rem_euclid(width);
            let [i, j] = [cell, other].map(|cell| cell as usize * size);
            matrix.slice_mut(s![i..i + size, j..j + size]).scaled_add(factor, block);
        }
        matrix
    }

    /// The Pfaffian and the extreme singular values, from the matrix at each momentum. The
    /// determinants of a skew matrix at k and −k are equal, and the Pfaffian takes one of them.
    fn by_momenta(&self) -> (Scaled<Complex64>, f64, f64) {
        let (mut pfaffian, mut least, mut most) = (Complex64::ONE.into(), f64::INFINITY, 0.0);
        for index in 0..self.cells[0] * self.cells[1] {
            let k = [index / self.cells[1], index % self.cells[1]];
            let mut bloch = Matrix::zeros(self.hoppings[0].1.raw_dim());
            for (to, block) in &self.hoppings {
                let angle = |d: usize| {
                    (self.twists[d].arg() + TAU * k[d] as f64) * to[d] as f64 / self.cells[d] as f64
                };
                bloch.scaled_add(Complex64::cis(angle(0) + angle(1)), block);
            }
            for value in singular_values(bloch.clone()) {
                (least, most) = (value.min(least), value.max(most));
            }
            let opposite = [0, 1].map(|d| {
                (2 * self.cells[d] - k[d] - usize::from(self.twists[d].re < 0.0)) % self.cells[d]
            });
            if !self.is_skew || k < opposite {
                pfaffian *= determinant(bloch);
            } else if k == opposite {
                let a = |i, j| *bloch.get((i, j)).unwrap_or(&f64::from(i == 2 && j == 3).into());
                pfaffian *= (a(0, 1) * a(2, 3) - a(0, 2) * a(1, 3) + a(0, 3) * a(1, 2)).into();
            }
        }
        (pfaffian, least, most)
    }

    /// Adds on-site disorder of this share of the gap, which therefore stays open.
    fn solve(self, rng: &mut SmallRng, disorder: f64, most: f64) -> Option<Case> {
        let (mut pfaffian, gap, norm) = self.by_momenta();
        let condition = (norm + disorder * gap) / ((1.0 - disorder) * gap);
        // A flux is rounded, and so is not quite a phase.
        let is_exact = disorder == 0.0 && self.twists[0].im == 0.0;
        (condition < most).then_some(())?;
        let mut matrix = self.matrix();
        if !is_exact {
            for i in (0..matrix.nrows()).step_by(1 + usize::from(self.is_skew)) {
                let shift =
                    (disorder * gap * rng.random_range(-65536.0..65536.0)).trunc() / 65536.0;
                if self.is_skew {
                    matrix[[i, i + 1]] += shift;
                    matrix[[i + 1, i]] -= shift;
                } else {
                    matrix[[i, i]] += shift;
                }
            }
            matrix.mapv_inplace(
                |z| if z == Complex64::ZERO { z } else { rounded(z * 256.0) / 256.0 },
            );
            let exact = determinant(matrix.clone());
            pfaffian = if self.is_skew { square_root(exact, pfaffian.sign()) } else { exact };
        }
        let matrix = if self.is_skew { matrix } else { embedded(&matrix) };
        Some(Case { matrix, pfaffian, condition })
    }
}

/// To multiples of 2⁻⁸.
fn rounded(z: Complex64) -> Complex64 {
    Complex64::new((z.re * 256.0).round(), (z.im * 256.0).round()) / 256.0
}

/// The root of a positive number that has the sign of a real `side`.
fn square_root(square: Scaled<Complex64>, side: Complex64) -> Scaled<Complex64> {
    let mantissa = square.mantissa().re * (1 + square.exponent().rem_euclid(2)) as f64;
    Scaled::new(mantissa.sqrt().copysign(side.re).into(), square.exponent().div_euclid(2))
}

/// By rotations of determinant 1, which pass over zeros and entries far below the rounding errors.
pub fn determinant(mut m: Matrix) -> Scaled<Complex64> {
    let mut product = Scaled::from(Complex64::ONE);
    for k in 0..m.nrows() {
        for i in k + 1..m.nrows() {
            if m[[i, k]].l1_norm() > 1e-30 {
                let length = m[[k, k]].norm().hypot(m[[i, k]].norm());
                let (c, s) = (m[[k, k]] / length, m[[i, k]] / length);
                let (mut top, mut row) = m.multi_slice_mut((s![k, k..], s![i, k..]));
                pfaffian::ndarray::Zip::from(&mut top).and(&mut row).for_each(|x, y| {
                    (*x, *y) = (c.conj() * *x + s.conj() * *y, c * *y - s * *x);
                });
            }
        }
        product *= m[[k, k]].into();
    }
    product
}

/// Of a tiny matrix, by Jacobi's rotations of its columns.
fn singular_values(mut m: Matrix) -> Vec<f64> {
    let n = m.ncols();
    let inner = |m: &Matrix, i, j| (0..n).map(|k| m[[k, i]].conj() * m[[k, j]]).sum::<Complex64>();
    for (i, j) in (0..6 * n).flat_map(|j| (0..j % n).map(move |i| (i, j % n))) {
        let (overlap, difference) = (inner(&m, i, j), (inner(&m, i, i) - inner(&m, j, j)).re);
        let (sine, cosine) = ((2.0 * overlap.norm()).atan2(difference) / 2.0).sin_cos();
        let phase = Complex64::cis(-overlap.arg());
        for k in 0..n {
            let (x, y) = (m[[k, i]], m[[k, j]] * phase);
            (m[[k, i]], m[[k, j]]) = (cosine * x + sine * y, cosine * y - sine * x);
        }
    }
    (0..n).map(|j| inner(&m, j, j).re.sqrt()).collect()
}
