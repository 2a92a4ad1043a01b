mod one_thread;
mod seats;

use std::ffi::c_int;

use cblas_sys::CBLAS_TRANSPOSE::{self, CblasNoTrans, CblasTrans};
use ndarray::{ArrayRef2, ArrayView2, CowArray, Ix2};
use num_complex::{Complex32, Complex64};
use openblas_src as _;

use self::one_thread::OneThread;
use self::seats::Seat;
use crate::kernel::lower_by_panels;
use crate::product::Part;
use crate::{Blocked, Floats, Kernel, Native, Product, Update, tasks};

/// The GEMM of the system's OpenBLAS, for floats.
///
/// Threads come from rayon, as for the other kernels, so OpenBLAS's own thread count is held at
/// one during a product and restored afterwards. That count is shared by the whole process, so other
/// threads should not set it meanwhile. The library must be a build with 32-bit integers.
#[derive(Clone, Copy, Debug, Default)]
pub struct OpenBlas;

/// The transposition and leading dimension under which column-major BLAS can use a matrix.
fn layout<T>(a: &ArrayRef2<T>) -> Option<(CBLAS_TRANSPOSE, c_int)> {
    let leading = |inner: usize, outer: usize| {
        let (len, strides) = (a.shape()[inner], a.strides());
        let step = if a.shape()[outer] == 1 { len as isize } else { strides[outer] };
        ((strides[inner] == 1 || len == 1) && step >= len as isize).then_some(step)?.try_into().ok()
    };
    Option::or(
        leading(0, 1).map(|step| (CblasNoTrans, step)),
        leading(1, 0).map(|step| (CblasTrans, step)),
    )
}

fn readable<T: Clone>(a: ArrayView2<'_, T>) -> CowArray<'_, T, Ix2> {
    if layout(&a).is_some() { a.into() } else { a.as_standard_layout().into_owned().into() }
}

macro_rules! kernel {
    ($type:ty, $sequential:ident, $gemm:ident, $scalar:expr) => {
        impl Kernel<Floats<$type>> for OpenBlas {
            fn multiply(&self, _: &Floats<$type>, product: Product<'_, $type>) {
                tasks::by_columns(product, Part::Whole, &|piece| {
                    let _held = (Seat::take(), OneThread::hold());
                    $sequential(piece)
                });
            }

            fn multiply_lower(&self, ring: &Floats<$type>, product: Product<'_, $type>) {
                tasks::by_columns(product, Part::Lower, &|piece| {
                    let _held = (Seat::take(), OneThread::hold());
                    lower_by_panels(ring, piece, &$sequential)
                });
            }
        }

        fn $sequential(mut product: Product<'_, $type>) {
            if let Some((CblasTrans, _)) = layout(&product.target) {
                product.target.swap_axes(0, 1);
                (product.left, product.right) =
                    (product.right.reversed_axes(), product.left.reversed_axes());
            }
            let (left, right) = (readable(product.left), readable(product.right));
            assert!(
                product.target.dim() == (left.nrows(), right.ncols())
                    && left.ncols() == right.nrows()
            );
            let sizes = [left.nrows(), right.ncols(), left.ncols()].map(c_int::try_from);
            let (
                Some((_, ldc)),
                Some((left_op, lda)),
                Some((right_op, ldb)),
                [Ok(m @ 1..), Ok(n @ 1..), Ok(k @ 1..)],
            ) = (layout(&product.target), layout(&left), layout(&right), sizes)
            else {
                // BLAS cannot describe this target.
                return Blocked.multiply(&Floats::new(), product.parallel(false));
            };
            let [alpha, beta] = match product.update {
                Update::Replace => [1.0, 0.0],
                Update::Add => [1.0, 1.0],
                Update::Subtract => [-1.0, 1.0],
            }
            .map(<$type>::from_f64);
            // SAFETY: `layout` has checked that sizes and leading dimensions describe the views.
            unsafe {
                cblas_sys::$gemm(
                    cblas_sys::CBLAS_LAYOUT::CblasColMajor,
                    left_op,
                    right_op,
                    m,
                    n,
                    k,
                    $scalar(&alpha),
                    left.as_ptr().cast(),
                    lda,
                    right.as_ptr().cast(),
                    ldb,
                    $scalar(&beta),
                    product.target.as_mut_ptr().cast(),
                    ldc,
                );
            }
        }
    };
}

kernel!(f32, sequential_f32, cblas_sgemm, |x: &f32| *x);
kernel!(f64, sequential_f64, cblas_dgemm, |x: &f64| *x);
kernel!(Complex32, sequential_c32, cblas_cgemm, |z: &Complex32| { std::ptr::from_ref(z).cast() });
kernel!(Complex64, sequential_c64, cblas_zgemm, |z: &Complex64| { std::ptr::from_ref(z).cast() });
