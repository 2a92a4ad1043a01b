pub(crate) mod packed;

use ndarray::Axis;

use crate::naive::by_dot_products;
use crate::product::Part;
use crate::{Kernel, Product, Ring, tasks};

/// Rows or columns in a block whose operands stay in the cache.
const BLOCK: usize = 32;
/// Word operations that make a block worth handing to another thread.
const PARALLEL_WORK: usize = 1 << 15;
/// Entries differ in size, so pieces differ in time.
const PIECES_PER_THREAD: usize = 32;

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
    let blocks = product.work().saturating_mul(cost) / PARALLEL_WORK;
    let threads = if product.parallel && blocks > 0 { tasks::available() } else { 1 };
    if threads == 1 {
        return in_blocks(ring, product, part);
    }
    let mut pieces = vec![(product, part)];
    while pieces.len() <= blocks.min(PIECES_PER_THREAD * threads) {
        pieces = pieces.into_iter().flat_map(|(piece, part)| halves(piece, part)).collect();
    }
    tasks::for_each(pieces, threads, &|(piece, part)| in_blocks(ring, piece, part));
}

fn in_blocks<R: Ring>(ring: &R, product: Product<'_, R::Element>, part: Part) {
    let (rows, columns) = product.target.dim();
    if rows.max(columns) <= BLOCK {
        return by_dot_products(ring, product, part);
    }
    halves(product, part).into_iter().for_each(|(half, part)| in_blocks(ring, half, part));
}

fn halves<E>(product: Product<'_, E>, part: Part) -> [(Product<'_, E>, Part); 2] {
    let (rows, columns) = product.target.dim();
    let ((first, second), second_part) = if rows > columns {
        let middle = part.first_row(columns).max(rows / 2);
        (product.split(Axis(0), middle), Part::Whole)
    } else {
        (product.split_part(part, columns / 2), part)
    };
    [(first, part), (second, second_part)]
}
