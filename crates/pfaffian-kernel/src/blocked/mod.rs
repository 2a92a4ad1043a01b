pub(crate) mod packed;

use ndarray::Axis;

use crate::naive::by_dot_products;
use crate::product::Part;
use crate::{Kernel, Product, Ring, tasks};

/// Rows or columns in a block whose operands stay in the cache.
const BLOCK: usize = 32;
/// Word operations that make a block worth handing to another thread.
const PARALLEL_WORK: usize = 1 << 15;

/// A cache-blocked kernel on rayon, for any ring.
///
/// For floats it packs its operands and runs a microkernel in AVX-512, AVX2 or NEON, whichever the
/// processor has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blocked;

impl<R: Ring> Kernel<R> for Blocked {
    fn multiply(&self, ring: &R, product: Product<'_, R::Element>) {
        select(ring, product, Part::Whole);
    }

    fn multiply_lower(&self, ring: &R, product: Product<'_, R::Element>) {
        select(ring, product, Part::Lower);
    }
}

fn select<R: Ring>(ring: &R, product: Product<'_, R::Element>, part: Part) {
    if let Some(floats) = ring.float_kernels() {
        return (floats.packed)(product, part);
    }
    if product.work() == 0 {
        return by_dot_products(ring, product, part);
    }
    let largest = |line: ndarray::ArrayView1<'_, _>| line.fold(1, |most, a| ring.size(a).max(most));
    let cost = largest(product.left.row(0)).saturating_mul(largest(product.right.column(0)));
    halve(ring, product, part, cost);
}

fn halve<R: Ring>(ring: &R, product: Product<'_, R::Element>, part: Part, cost: usize) {
    let (rows, columns) = product.target.dim();
    let parallel = product.parallel && product.work().saturating_mul(cost) >= PARALLEL_WORK;
    if rows.max(columns) <= if parallel { 1 } else { BLOCK } {
        return by_dot_products(ring, product, part);
    }
    let ((first, second), second_part) = if rows > columns {
        let middle = part.first_row(columns).max(rows / 2);
        (product.split(Axis(0), middle), Part::Whole)
    } else {
        (product.split_part(part, columns / 2), part)
    };
    let [mut first, mut second] = [(first, part), (second, second_part)].map(|half| {
        let mut half = Some(half);
        move || half.take().into_iter().for_each(|(half, part)| halve(ring, half, part, cost))
    });
    tasks::join(parallel, &mut first, &mut second);
}
