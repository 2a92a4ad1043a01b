use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::ArrayView2;
use num_complex::{Complex32, Complex64};

use crate::kernel::lower_by_panels;
use crate::product::Part;
use crate::{Floats, Kernel, Native, Product, Update, tasks};

/// The products of the `faer` crate, for floats.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faer;

macro_rules! kernel {
    ($linkage:meta: $($type:ty),*) => {$(
        impl Kernel<Floats<$type>> for Faer {
            #[$linkage]
            fn multiply(&self, _: &Floats<$type>, product: Product<'_, $type>) {
                tasks::by_columns(product, Part::Whole, &|piece| sequential(piece, Part::Whole));
            }

            #[$linkage]
            fn multiply_lower(&self, ring: &Floats<$type>, product: Product<'_, $type>) {
                tasks::by_columns(product, Part::Lower, &|piece| {
                    // For complex numbers, faer 0.24's triangular product can write above the diagonal.
                    if <$type>::PARTS == 2 {
                        return lower_by_panels(ring, piece, &|panel| sequential(panel, Part::Whole));
                    }
                    let (square, below) = piece.split_square();
                    sequential(square, Part::Lower);
                    sequential(below, Part::Whole);
                });
            }
        }
    )*};
}

kernel!(inline(never): f64, Complex64);
// A function that is marked `inline` is compiled only in the crates that call it.
kernel!(inline: f32, Complex32);

fn sequential<T: Native + ComplexField>(mut product: Product<'_, T>, part: Part) {
    if product.work() == 0 {
        return crate::naive::by_dot_products(&Floats::new(), product, part);
    }
    let (accumulate, sign) = match product.update {
        Update::Replace => (Accum::Replace, 1.0),
        Update::Add => (Accum::Add, 1.0),
        Update::Subtract => (Accum::Add, -1.0),
    };
    let sign = <T as Native>::from_f64(sign);
    let (left, right) = (borrow(product.left), borrow(product.right));
    let (rows, columns) = product.target.dim();
    let (down, across) = (product.target.strides()[0], product.target.strides()[1]);
    // SAFETY: the same entries as the exclusive view, which is not used again.
    let target = unsafe {
        MatMut::from_raw_parts_mut(product.target.as_mut_ptr(), rows, columns, down, across)
    };
    match part {
        Part::Whole => matmul(target, accumulate, left, right, sign, Par::Seq),
        Part::Lower => triangular::matmul(
            target,
            TriangularLower,
            accumulate,
            left,
            Rectangular,
            right,
            Rectangular,
            sign,
            Par::Seq,
        ),
    }
}

fn borrow<T>(view: ArrayView2<'_, T>) -> MatRef<'_, T> {
    let (down, across) = (view.strides()[0], view.strides()[1]);
    // SAFETY: the same entries, for the same lifetime.
    unsafe { MatRef::from_raw_parts(view.as_ptr(), view.nrows(), view.ncols(), down, across) }
}
