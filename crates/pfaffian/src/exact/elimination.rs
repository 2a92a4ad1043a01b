//! Parlett–Reid elimination over any field. With the pivot a = A[0, 1] and its columns u and v,
//!
//! ```text
//! pf A = a · pf(A′ + (v·uᵀ − u·vᵀ) / a)
//! ```
//!
//! A column is brought up to date only when it is needed, so all the work is in long dot products:
//! n³/6 multiplications, and n·b²/2 within a band of width b.
//!
//! Padj(A)ᵢⱼ is the Pfaffian of the rows of A and the rows n + i and n + j in [[A, −I], [I, 0]]. So
//! the adjugate is read from what the same elimination leaves of that matrix, at any rank.

use ndarray::{Array2, ArrayView2, s};

use super::pattern::Pattern;
use super::{answer_len, upper_places};
use crate::base::{
    Context, Multiplier, Quantity, Result, Ring, Update, allocate, negated_if, reciprocal,
};
use crate::graph::ordering::Order;

/// The Pfaffian or the adjugate.
pub(crate) fn solve<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    pattern: &Pattern,
) -> Result<Vec<R::Element>> {
    let (n, mut order) = (a.nrows(), pattern.order()?);
    let places = order.places();
    if pattern.quantity == Quantity::PfaffianAdjugate {
        order.rows.extend(order.rows.clone().iter().map(|row| n + row));
    }
    let mut state = LeftLooking {
        multiplier: context.multiplier(ring)?,
        a: a.view(),
        factors: allocate::filled(order.rows.len(), n, ring.zero())?,
        order,
        inverses: Vec::with_capacity(n / 2),
        reach: 0,
    };
    // Rows that have become zero in A wait from `limit` on.
    let (mut done, mut limit, mut product) = (0, n, ring.one());
    while done + 1 < limit {
        context.report(done, n)?;
        let mut u = state.column(done)?;
        let candidates = u.iter().take(limit - done - 1).enumerate();
        let usable = candidates.filter(|(_, entry)| !ring.is_zero(entry));
        let Some((offset, _)) = usable.min_by_key(|(_, entry)| ring.size(entry)) else {
            if pattern.quantity == Quantity::Pfaffian || limit + 2 == n {
                return Ok(vec![ring.zero(); answer_len(pattern.quantity, n)]);
            }
            limit -= 1;
            state.swap(done, limit);
            continue;
        };
        u.swap(0, offset);
        state.swap(done + 1, done + 1 + offset);
        let pivot = ring.neg(&u[0]);
        for (j, column) in [(done, u), (done + 1, state.column(done + 1)?)] {
            (j + 1..).zip(column).for_each(|(i, entry)| state.factors[[i, j]] = entry);
        }
        state.inverses.push(reciprocal(ring, &pivot)?);
        product = ring.mul(&product, &pivot);
        done += 2;
    }
    context.report(n, n)?;
    let product = negated_if(ring, state.order.is_odd, product);
    if pattern.quantity == Quantity::Pfaffian {
        return Ok(vec![product]);
    }
    state.reach = 2 * n;
    let needed = if done == n { n..2 * n } else { done..n };
    let column = |j| context.report(j - done, n).and_then(|()| state.column(j));
    let rest = needed.map(column).collect::<Result<Vec<_>>>()?;
    Ok(adjugate_from(ring, &product, &places, n - done, &|i, j| rest[j - done][i - j - 1].clone()))
}

/// The adjugate's upper triangle, from the signed product of the pivots and the entries below the
/// diagonal of what is left of [[A, −I], [I, 0]]. Row i of I stands at n + `places[i]`, and
/// `nullity` rows of A, 0 or 2, are left.
pub(crate) fn adjugate_from<R: Ring>(
    ring: &R,
    product: &R::Element,
    places: &[usize],
    nullity: usize,
    rest: &dyn Fn(usize, usize) -> R::Element,
) -> Vec<R::Element> {
    let n = places.len();
    let cross = |p, q| ring.mul(&rest(p, n - 2), &rest(q, n - 1));
    let minor = |p, q| match nullity {
        0 if p > q => rest(p, q),
        0 => ring.neg(&rest(q, p)),
        _ => ring.sub(&cross(q, p), &cross(p, q)),
    };
    upper_places(n).map(|(i, j)| ring.mul(product, &minor(n + places[i], n + places[j]))).collect()
}

struct LeftLooking<'a, R: Ring> {
    multiplier: Multiplier<'a, R>,
    a: ArrayView2<'a, R::Element>,
    order: Order,
    /// The columns u and v of each finished pivot.
    factors: Array2<R::Element>,
    inverses: Vec<R::Element>,
    /// From this row on, every column that was asked for is zero.
    reach: usize,
}

impl<R: Ring> LeftLooking<'_, R> {
    /// Column `j` below the diagonal and within reach, after all the finished pivots.
    fn column(&mut self, j: usize) -> Result<Vec<R::Element>> {
        let (ring, n, done) = (self.multiplier.ring, self.a.nrows(), 2 * self.inverses.len());
        let (rows, column) = (&self.order.rows, self.order.rows[j]);
        let original = |i: usize| match rows[i] {
            row if row < n && column < n => self.a[[row, column]].clone(),
            row if row == n + column => ring.one(),
            _ => ring.zero(),
        };
        let unknown = self.reach.max(j + 1)..rows.len();
        let last = unknown.clone().rfind(|&i| !ring.is_zero(&original(i)));
        self.reach = last.map_or(unknown.start, |i| i + 1);
        let mut target = allocate::from_fn(self.reach - j - 1, 1, |i, _| original(j + 1 + i))?;

        let own = self.factors.row(j);
        let first = (0..done).find(|&k| !ring.is_zero(&own[k])).unwrap_or(done) & !1;
        let weights = allocate::from_fn(done - first, 1, |k, _| {
            let weight = ring.mul(&own[(first + k) ^ 1], &self.inverses[(first + k) / 2]);
            negated_if(ring, k % 2 == 1, weight)
        })?;
        let left = self.factors.slice(s![j + 1..self.reach, first..done]);
        self.multiplier.multiply(target.view_mut(), left, weights.view(), Update::Subtract);
        Ok(target.into_iter().collect())
    }

    fn swap(&mut self, first: usize, second: usize) {
        self.order.swap(first, second);
        self.reach = self.reach.max(second + 1);
        (0..2 * self.inverses.len()).for_each(|k| self.factors.swap([first, k], [second, k]));
    }
}
