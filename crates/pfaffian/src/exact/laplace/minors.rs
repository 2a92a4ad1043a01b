//! The minors that an expansion visits, found from the pattern alone.

use std::collections::HashMap;

use crate::base::{Context, Quantity, Result};
use crate::exact::pattern::Pattern;
use crate::exact::{answer_len, upper_places};
use crate::graph::lists::Lists;
use crate::graph::ordering::Order;

/// The most terms in a plan, which takes about 300 MB to find: enough for a full 28×28 matrix.
pub(crate) const MAX_STEPS: usize = 1 << 23;
/// A minor counts as one more step for each so many rows in its description.
const ROWS_PER_STEP: usize = 16;

/// One term of a minor: ± an entry of its first row times a minor of the next level.
pub(super) struct Step {
    pub column: u32,
    pub minor: u32,
    pub is_negative: bool,
}

/// The minors of one size, each as its first row and its terms. Indices are the matrix's own.
#[derive(Default)]
pub(super) struct Level {
    pub rows: Vec<u32>,
    pub ends: Vec<usize>,
    pub steps: Vec<Step>,
}

pub(crate) struct Minors {
    /// From the minors that were asked for down to those of size 2. Below them is the empty one.
    pub(super) levels: Vec<Level>,
    /// Whether each minor of the first level is minus the answer.
    pub(super) signs: Vec<bool>,
}

/// A minor, as the place of its first row and then the later places that it lacks, ascending.
type Key = Vec<u32>;

/// Writes the key of the minor that has the places from `first` on but for the ascending `lacking`.
fn write_key(key: &mut Key, first: u32, lacking: impl Iterator<Item = u32>) {
    key.clear();
    key.push(first);
    for place in lacking {
        if place == key[0] { key[0] += 1 } else { key.push(place) }
    }
}

impl Minors {
    /// The plan for an even size that is not zero, or `None` if it has more than `budget` steps.
    pub(crate) fn new(
        context: &Context,
        pattern: &Pattern,
        order: &Order,
        budget: usize,
    ) -> Result<Option<Self>> {
        let (n, places) = (pattern.n, order.places());
        let mut spent = answer_len(pattern.quantity, n);
        if spent > budget {
            return Ok(None);
        }
        let later = Lists::new(n, &|add| {
            for (i, j) in pattern.places().map(|(i, j)| (places[i], places[j])) {
                add(i.min(j), i.max(j) as u32);
            }
        })?;
        let (mut minors, mut signs, mut key) = (vec![vec![0]], vec![order.is_odd], Key::new());
        let mut depth = n / 2;
        if pattern.quantity == Quantity::PfaffianAdjugate {
            let root = |(i, j): (usize, usize)| {
                let (p, q) = (places[i] as u32, places[j] as u32);
                write_key(&mut key, 0, [p.min(q), p.max(q)].into_iter());
                (key.clone(), order.is_odd ^ ((p + q) % 2 == 1) ^ (p > q))
            };
            (minors, signs) = upper_places(n).map(root).unzip();
            depth -= 1;
        }

        let mut levels = Vec::with_capacity(depth);
        for finished in 0..depth {
            let (mut level, mut numbers) = (Level::default(), HashMap::<Key, u32>::new());
            for minor in minors {
                let (first, lacking) = (minor[0], &minor[1..]);
                for &partner in later.of(first as usize) {
                    let Err(before) = lacking.binary_search(&partner) else { continue };
                    let (low, high) = lacking.split_at(before);
                    let rows = low.iter().chain([&partner]).chain(high).copied();
                    write_key(&mut key, first + 1, rows);
                    let next = numbers.len() as u32;
                    let number = numbers.get(&key).copied().unwrap_or_else(|| {
                        numbers.insert(key.clone(), next);
                        next
                    });
                    level.steps.push(Step {
                        column: order.rows[partner as usize] as u32,
                        minor: number,
                        is_negative: (partner - first - before as u32).is_multiple_of(2),
                    });
                    spent += 1 + key.len() / ROWS_PER_STEP;
                }
                level.rows.push(order.rows[first as usize] as u32);
                level.ends.push(level.steps.len());
                if spent > budget {
                    return Ok(None);
                } else if level.rows.len().is_multiple_of(1 << 14) {
                    context.report(finished, depth)?;
                }
            }
            minors = vec![Key::new(); numbers.len()];
            numbers.into_iter().for_each(|(key, number)| minors[number as usize] = key);
            levels.push(level);
        }
        Ok(Some(Self { levels, signs }))
    }
}

/// The steps for a matrix without zeros, and so at most those of any other; infinite past the limit.
pub(crate) fn dense_steps(n: usize, quantity: Quantity) -> f64 {
    let binomial =
        |n: usize, k: usize| (0..k).fold(1.0, |c, i| c * (n - i) as f64 / (i + 1) as f64);
    let lacking = if quantity == Quantity::PfaffianAdjugate { 2 } else { 0 };
    if n > 32 {
        return f64::INFINITY;
    }
    // After l expansions the first l rows are gone, and any l of the others.
    let levels = 0..n.saturating_sub(lacking) / 2;
    let steps =
        levels.map(|l| binomial(n - l, l + lacking) * (n - 2 * l - lacking - 1) as f64).sum();
    if steps > MAX_STEPS as f64 { f64::INFINITY } else { steps }
}
