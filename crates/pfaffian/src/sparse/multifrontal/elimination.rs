//! The elimination of a front in a [`Field`]. With the pivot b = S(k + 1, k), and u and v the columns k
//! and k + 1,
//!
//! ```text
//! pf S = −b · pf(S + x·vᵀ − v·xᵀ, without those two rows and columns),   x = u / b.
//! ```
//!
//! The vectors x and v of several steps wait in a [`Panel`], so that each entry gets them in one sum.
//! Pivots are found by threshold rook pivoting, as in double precision.

use pfaffian_kernel::tasks;

use super::arithmetic::{Arithmetic, Assembled, Eliminated};
use crate::base::{Context, Result, tuning, workspace};
use crate::dense::thresholds;
use crate::sparse::run::{Evidence, PROBES};

/// How many rows beyond the size of its border a front may delay. More could not all find a partner
/// there, so they get the best pivots that they have, whatever the threshold.
const SPARE_DELAYS: usize = 32;
/// The longest that an update runs between two reports of progress.
const REPORT_NANOSECONDS: f64 = 2e7;
/// The least work on a pivot's column for each thread. Steps follow so closely that the threads stay awake.
const COLUMN_SHARE_NANOSECONDS: f64 = 2e4;

/// An arithmetic with division.
pub(super) trait Field: Arithmetic + Sized {
    /// The most vectors in a panel; an even number.
    const DEPTH: usize;

    /// Roughly the time of one multiplication and addition.
    fn nanoseconds_per_term(&self) -> f64;

    /// The best pivot among some entries, unless all are zero.
    fn largest(&self, entries: &[Self::Word]) -> Option<Largest>;

    fn negate(&self, entries: &mut [Self::Word]);

    fn divide(&self, entries: &mut [Self::Word], divisor: &[Self::Word]);

    fn multiply_by_entry(&self, product: &mut Self::Product, entry: &[Self::Word]);

    fn negate_product(&self, product: &mut Self::Product);

    /// `target[i] += Σ weights[l] · columns[l][i]`, for columns that are `stride` words apart.
    fn add_columns(
        &self,
        target: &mut [Self::Word],
        columns: &[Self::Word],
        stride: usize,
        weights: &[Self::Word],
    );

    /// Applies a panel to the `columns` of a front, which are `stride` words apart, from column `first` on.
    fn update(
        &self,
        context: &Context,
        panel: &Panel<'_, Self::Word>,
        columns: &mut [Self::Word],
        stride: usize,
        first: usize,
    ) -> Result<()> {
        let (words, count) = (self.words(), columns.len() / stride);
        let terms = count * (panel.size - first - count / 2) * panel.depth;
        let is_long = terms as f64 * self.nanoseconds_per_term() >= tuning::NANOSECONDS as f64;
        let threads = tasks::threads_for(usize::MAX, is_long && context.is_parallel());
        tasks::for_each((first..).zip(columns.chunks_mut(stride)), threads, &|(j, column)| {
            panel.add_to_column(self, j, &mut column[(j + 1) * words..panel.size * words], 1);
        });
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Largest {
    pub index: usize,
    /// ⌊log₂⌋ of its magnitude. In an exact field all entries are equally good, and it is 0.
    pub log2: i64,
}

/// The vectors x₀, v₀, x₁, v₁, … of the steps whose update is still owed.
pub(super) struct Panel<'a, Word> {
    /// One after the other, each with room for all rows.
    pub vectors: &'a [Word],
    pub depth: usize,
    /// The rows of the front.
    pub size: usize,
}

impl<Word: Copy + Send + Sync> Panel<'_, Word> {
    /// Adds column j of Σ x·vᵀ − v·xᵀ, below the diagonal. Each of the `threads` gets some rows.
    fn add_to_column<F: Field<Word = Word>>(
        &self,
        field: &F,
        j: usize,
        target: &mut [Word],
        threads: usize,
    ) {
        let (words, stride) = (field.words(), self.size * field.words());
        let mut weights = Vec::with_capacity(self.depth * words);
        for l in 0..self.depth {
            weights.extend_from_slice(&self.vectors[(l ^ 1) * stride + j * words..][..words]);
            if l % 2 == 1 {
                field.negate(&mut weights[l * words..]);
            }
        }
        let below = self.vectors.get((j + 1) * words..).unwrap_or_default();
        let share = (target.len() / words).div_ceil(threads).max(1) * words;
        tasks::for_each(target.chunks_mut(share).enumerate(), threads, &|(index, rows)| {
            field.add_columns(
                rows,
                below.get(index * share..).unwrap_or_default(),
                stride,
                &weights,
            );
        });
    }
}

/// See [`Arithmetic::eliminate`].
pub(super) fn eliminate<F: Field>(
    field: &F,
    context: &Context,
    front: &mut Assembled<'_, F::Word>,
    evidence: &mut Evidence,
    buffer: &mut Vec<u64>,
    report: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Eliminated<F::Product>> {
    let (size, eligible) = (front.size(), front.rows.len());
    let may_wait = 2 * front.border.len() + SPARE_DELAYS;
    let vectors = workspace::borrow(buffer, F::DEPTH.min(eligible) * size * field.words())?;
    let (done, depth, terms, is_negated, pfaffian) = (0, 0, 0, false, field.one());
    let mut state = Elimination {
        field,
        context,
        front,
        evidence,
        report,
        vectors,
        depth,
        done,
        terms,
        pfaffian,
        is_negated,
    };
    let mut threshold = thresholds::WIDE_FRONT_BITS;
    while state.done < eligible {
        match state.pass(threshold)? {
            Step::Taken => {}
            Step::Refused if eligible - state.done <= may_wait => break,
            Step::Refused if threshold < i64::MAX => threshold = i64::MAX,
            // Or more rows are left than the border has, with only zeros among them.
            Step::Refused | Step::ZeroColumn => return Ok(Eliminated::Singular),
        }
    }
    state.flush()?;
    if state.is_negated {
        field.negate_product(&mut state.pfaffian);
    }
    Ok(Eliminated::Rows(state.done, state.pfaffian))
}

enum Step {
    Taken,
    /// No pivot passed the threshold.
    Refused,
    ZeroColumn,
}

struct Elimination<'a, 'f, F: Field> {
    field: &'a F,
    context: &'a Context,
    front: &'a mut Assembled<'f, F::Word>,
    evidence: &'a mut Evidence,
    report: &'a mut dyn FnMut(f64) -> Result<()>,
    /// The panel, and after its `depth` vectors the two columns of the step in hand.
    vectors: &'a mut [F::Word],
    depth: usize,
    /// The number of rows that are eliminated.
    done: usize,
    /// The multiplications so far, for reports of progress.
    terms: usize,
    pfaffian: F::Product,
    /// Whether that product has yet to be negated. Each pivot and each exchange changes its sign.
    is_negated: bool,
}

impl<F: Field> Elimination<'_, '_, F> {
    /// Tries each row that is left once, and tells whether any step was taken.
    fn pass(&mut self, threshold: i64) -> Result<Step> {
        let (mut outcome, mut untried_end) = (Step::Refused, self.front.rows.len());
        while self.done < untried_end {
            match self.step(threshold) {
                Step::Taken => outcome = Step::Taken,
                Step::ZeroColumn => return Ok(Step::ZeroColumn),
                Step::Refused => {
                    untried_end -= 1;
                    self.exchange(self.done, untried_end);
                }
            }
            self.count((self.front.size() - self.done) * 2 * self.depth)?;
            if self.depth == F::DEPTH {
                self.flush()?;
            }
        }
        Ok(outcome)
    }

    /// Eliminates the first row that is left with its best partner, or a better pair that they lead to.
    /// Neither column may exceed the pivot by more than `threshold` bits.
    fn step(&mut self, threshold: i64) -> Step {
        let (k, field, words) = (self.done, self.field, self.field.words());
        loop {
            let (pivot, in_border) = match self.load_column(0) {
                (None, None) => return Step::ZeroColumn,
                (None, Some(_)) => return Step::Refused,
                (Some(pivot), in_border) => (pivot, in_border),
            };
            let excess = |entry: Option<Largest>| entry.map_or(0, |entry| entry.log2 - pivot.log2);
            if excess(in_border) > threshold {
                return Step::Refused;
            }
            self.exchange(k + 1, k + 1 + pivot.index);
            let (in_eligible_rows, partner_in_border) = self.load_column(1);
            if excess(in_eligible_rows) > thresholds::WIDE_SEARCH_BITS {
                self.exchange(k, k + 1);
                continue;
            } else if excess(partner_in_border) > threshold {
                return Step::Refused;
            }
            let column_log2 = pivot.log2 + excess(in_border).max(0);
            self.evidence.note_inverse(-column_log2 as f64);
            let growth = column_log2 + excess(partner_in_border).max(0);
            self.evidence.note_growth((growth + thresholds::WIDE_SEARCH_BITS) as f64);

            let stride = self.front.size() * words;
            let u = &mut self.vectors[self.depth * stride..][(k + 1) * words..stride];
            let (pivot, x) = u.split_at_mut(words);
            field.divide(x, pivot);
            self.is_negated ^= true;
            field.multiply_by_entry(&mut self.pfaffian, pivot);
            (self.done, self.depth) = (k + 2, self.depth + 2);
            return Step::Taken;
        }
    }

    /// Brings the first or the second column that is left up to date, in the room after the panel. Gives
    /// its largest entry below the diagonal in the rows that may be pivots, and that in the border.
    fn load_column(&mut self, which: usize) -> (Option<Largest>, Option<Largest>) {
        let (j, size, words) = (self.done + which, self.front.size(), self.field.words());
        let below = (j + 1) * words..size * words;
        let (vectors, room) = self.vectors.split_at_mut(self.depth * size * words);
        let column = &mut room[which * size * words..][below.clone()];
        column.copy_from_slice(&self.front.entries[j * self.front.stride..][below]);
        let nanoseconds = ((size - j) * self.depth) as f64 * self.field.nanoseconds_per_term();
        let threads = match (nanoseconds / COLUMN_SHARE_NANOSECONDS) as usize {
            deserved if deserved > 1 && self.context.is_parallel() => {
                deserved.min(tasks::available())
            }
            _ => 1,
        };
        Panel { vectors, depth: self.depth, size }.add_to_column(self.field, j, column, threads);
        let (eligible, rest) = column.split_at((self.front.rows.len() - j - 1) * words);
        (self.field.largest(eligible), self.field.largest(&rest[..rest.len() - PROBES * words]))
    }

    /// Exchanges the rows and columns a ≤ c, in the front, the panel and the first column in hand.
    fn exchange(&mut self, a: usize, c: usize) {
        if a == c {
            return;
        }
        let (size, stride, words) = (self.front.size(), self.front.stride, self.field.words());
        let swap = |entries: &mut [F::Word], low: usize, high: usize, len: usize| {
            let (before, after) = entries.split_at_mut(high);
            before[low..][..len].swap_with_slice(&mut after[..len]);
        };
        let (entries, at) = (&mut *self.front.entries, |i: usize, j: usize| j * stride + i * words);
        (self.done..a).for_each(|j| swap(entries, at(a, j), at(c, j), words));
        // Between the two rows, entries cross the diagonal and so change their signs.
        for i in a + 1..c {
            self.field.negate(&mut entries[at(c, i)..][..words]);
        }
        self.field.negate(&mut entries[at(a + 1, a)..at(c + 1, a)]);
        (a + 1..c).for_each(|i| swap(entries, at(i, a), at(c, i), words));
        swap(entries, at(c + 1, a), at(c + 1, c), (size - c - 1) * words);
        for vector in self.vectors.chunks_mut(size * words).take(self.depth + 1) {
            swap(vector, a * words, c * words, words);
        }
        self.front.rows.swap(a, c);
        self.is_negated ^= true;
    }

    /// Applies the panel to the rest of the front, and empties it.
    fn flush(&mut self) -> Result<()> {
        let (size, stride, mut first) = (self.front.size(), self.front.stride, self.done);
        while first < size && self.depth > 0 {
            let each = (size - first) * self.depth;
            let count = REPORT_NANOSECONDS / (each as f64 * self.field.nanoseconds_per_term());
            let end = size.min((count as usize).saturating_add(first + 8));
            let panel = Panel { vectors: self.vectors, depth: self.depth, size };
            let columns = &mut self.front.entries[first * stride..end * stride];
            self.field.update(self.context, &panel, columns, stride, first)?;
            self.count((end - first) * (size - first.midpoint(end)) * self.depth)?;
            first = end;
        }
        self.depth = 0;
        Ok(())
    }

    /// Reports so many more multiplications.
    fn count(&mut self, terms: usize) -> Result<()> {
        self.terms += terms;
        let (size, rest) = (self.front.size(), self.front.size() - self.front.rows.len());
        (self.report)(6.0 * self.terms as f64 / (size.pow(3) - rest.pow(3)) as f64)
    }
}
