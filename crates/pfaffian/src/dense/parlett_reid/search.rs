//! The pivots of one block, by threshold rook pivoting among some leading rows.
//!
//! The pivot is the largest entry of the next column. If its partner column has a much larger one, the
//! search starts again from there. Only the square on the search's rows is read, and it is only permuted.

use std::ops::Range;

use pfaffian_kernel::simd::{self, Lanes, Simd, WithSimd};

use super::panel::Panel;
use super::step::Step;
use crate::base::{Number, SkewTriangle, binary_exponent};
use crate::dense::level_two::largest;
use crate::dense::thresholds::Thresholds;

/// What a search may do.
#[derive(Clone)]
pub(super) struct Rules {
    pub rows: Range<usize>,
    /// Whether there are other rows, which may yet refuse a step.
    pub is_window: bool,
    /// How many of the first rows may be pivots.
    pub eligible: usize,
    /// The most vectors.
    pub depth: usize,
    pub thresholds: Thresholds,
    /// It ends at a step that has a smaller entry.
    pub floor: f64,
}

/// One step's pivot S(p, q), and the extreme magnitudes beside it.
#[derive(Clone, Copy)]
pub(super) struct Pivot<T> {
    pub value: T,
    pub x: f64,
    pub v: f64,
    /// In x and v, other than zero.
    pub smallest: f64,
}

impl<T: Number> Pivot<T> {
    /// Whether the rows must be scaled before the next step can be trusted.
    pub(super) fn ends_block(&self, floor: f64) -> bool {
        self.smallest < floor || self.v.max(self.value.magnitude()) > T::SAFE
    }
}

pub(super) struct Search<T> {
    pub rules: Rules,
    pub pivots: Vec<Pivot<T>>,
    /// The exchanges that have brought each step's q and p to the front.
    pub swaps: Vec<[usize; 2]>,
}

impl<T: Number> Search<T> {
    /// The numbers that a search of so many rows needs beside its panel.
    pub(super) fn len(rows: usize) -> usize {
        let [height, _] = simd::tile_shape::<T>();
        2 * (rows.div_ceil(height) + 1) * height
    }

    /// Fills an empty panel on the rows of the `rules`.
    pub(super) fn run(
        rules: Rules,
        matrix: &mut SkewTriangle<'_, T>,
        panel: &mut Panel<'_, T>,
        memory: &mut [T],
    ) -> Self {
        let tiles = panel.tiles(&rules.rows);
        let (u, next) =
            memory[..2 * tiles.len() * panel.height()].split_at_mut(tiles.len() * panel.height());
        let (pivots, swaps) =
            (Vec::with_capacity(rules.depth / 2), Vec::with_capacity(rules.depth));
        let (rest, origin) = (rules.rows.clone(), tiles.start * panel.height());
        simd::dispatch(Rook {
            search: Self { rules, pivots, swaps },
            matrix,
            panel,
            rest,
            origin,
            u,
            next,
        })
    }
}

struct Rook<'a, 'm, 'p, T> {
    search: Search<T>,
    matrix: &'a mut SkewTriangle<'m, T>,
    panel: &'a mut Panel<'p, T>,
    /// The rows that no step has taken.
    rest: Range<usize>,
    /// The first of those columns with every update applied, from this row on.
    origin: usize,
    u: &'a mut [T],
    next: &'a mut [T],
}

impl<T: Number> WithSimd for Rook<'_, '_, '_, T> {
    type Output = Search<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Search<T> {
        let Rules { is_window, depth, thresholds, floor, .. } = self.search.rules;
        let Thresholds { in_eligible_rows, in_any_row } = thresholds;
        // The first rows that may be pivots, and the first of those that have not been tried in vain.
        let mut eligible = self.search.rules.eligible.min(self.rest.len());
        let (mut untried, mut best) = (eligible, self.load());
        while self.panel.depth() < depth && untried >= 1 && eligible >= 2 {
            let [first, second] = [0, 1].map(|count| self.matrix.place(&self.rest, count));
            let (size, p) = if eligible == self.rest.len() { best } else { self.best_of(eligible) };
            let value = self.u[p - self.origin];
            if size == 0.0 || best.0 > in_any_row * size || (is_window && !value.is_safe()) {
                best = self.postpone(&mut untried);
                continue;
            }
            let mut pivot = Pivot { value, x: best.0 / size, v: 0.0, smallest: 1.0 };
            let [_, rest] = self.matrix.split(&self.rest, 2);
            if size.is_nan() || rest.is_empty() {
                pivot.value = if size.is_nan() { T::from_f64(size) } else { value };
                self.search.pivots.push(pivot);
                self.panel.add_pair();
                break;
            }
            if p != second {
                self.swap([second, p]);
                self.u.swap(second - self.origin, p - self.origin);
            }
            let inverse = reciprocal(self.u, value);
            let Self { matrix, panel, u, next, origin, .. } = &mut self;
            let step =
                Step { matrix, panel, second, rest: &rest, u, next, origin: *origin, inverse };
            let found = step.run(Lanes::<T, S>::new(simd));
            (pivot.v, pivot.smallest) = (found.largest, found.smallest);

            if pivot.v > in_eligible_rows * size {
                let partner = self.partner_as_u(&rest, value);
                if self.best_of(eligible).0 > in_eligible_rows * size {
                    self.swap([first, second]);
                    best = partner;
                    continue;
                } else if pivot.v > in_any_row * size {
                    best = self.postpone(&mut untried);
                    continue;
                }
            }
            self.search.pivots.push(pivot);
            self.panel.add_pair();
            if pivot.ends_block(floor) {
                break;
            }
            std::mem::swap(&mut self.u, &mut self.next);
            (self.rest, best) = (rest, found.next);
            (eligible, untried) = (eligible - 2, untried.saturating_sub(2));
        }
        self.search
    }
}

impl<T: Number> Rook<'_, '_, '_, T> {
    #[inline(always)]
    fn swap(&mut self, pair: [usize; 2]) {
        // A window's finished rows take part, since their steps may yet be refused.
        let rules = &self.search.rules;
        self.matrix.swap(pair, if rules.is_window { &rules.rows } else { &self.rest });
        self.panel.swap(pair);
        self.search.swaps.push(pair);
    }

    /// The largest magnitude of u among so many leading rows, and its row.
    fn best_of(&self, count: usize) -> (f64, usize) {
        let [rows, _] = self.matrix.split(&self.rest, count);
        let (size, place) = largest(&self.u[rows.start - self.origin..rows.end - self.origin]);
        (size, rows.start + place)
    }

    /// Makes u the first column, and gives its largest magnitude with the row.
    #[inline(never)]
    fn load(&mut self) -> (f64, usize) {
        let (first, [_, rows]) =
            (self.matrix.place(&self.rest, 0), self.matrix.split(&self.rest, 1));
        self.u.fill(T::zero());
        self.u[rows.start - self.origin..][..rows.len()]
            .copy_from_slice(self.matrix.column(first, rows.clone()));
        for (l, weight) in
            self.panel.entries(first).enumerate().filter(|(_, weight)| !weight.is_zero())
        {
            for (i, part) in self.panel.parts(l ^ 1, rows.clone()) {
                T::add_multiple(
                    &mut self.u[i - self.origin..],
                    if l % 2 == 1 { weight } else { -weight },
                    part,
                );
            }
        }
        self.best_of(self.rest.len())
    }

    /// Puts the first column behind those that have not been tried, and loads the next.
    #[inline(never)]
    fn postpone(&mut self, untried: &mut usize) -> (f64, usize) {
        *untried -= 1;
        if *untried == 0 {
            return (0.0, self.rest.start);
        }
        self.swap([0, *untried].map(|count| self.matrix.place(&self.rest, count)));
        self.load()
    }

    /// Makes u the column v of the step just tried, as it is once the two have changed places.
    #[inline(never)]
    fn partner_as_u(&mut self, rows: &Range<usize>, pivot: T) -> (f64, usize) {
        self.panel.read(
            self.panel.depth() + 1,
            rows.clone(),
            &mut self.u[rows.start - self.origin..],
        );
        self.u[self.matrix.place(&self.rest, 1) - self.origin] = -pivot;
        self.best_of(self.rest.len())
    }
}

/// One over a pivot. If that might overflow, the pivot and its `column` are scaled alike.
#[inline(always)]
pub(super) fn reciprocal<T: Number>(column: &mut [T], mut pivot: T) -> T {
    if !pivot.is_safe() {
        let shift = -binary_exponent(pivot.magnitude());
        column.iter_mut().for_each(|entry| *entry = entry.times_power_of_two(shift));
        pivot = pivot.times_power_of_two(shift);
    }
    T::one() / pivot
}
