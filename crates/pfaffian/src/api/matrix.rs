use ndarray::{ArrayBase, ArrayRef2, ArrayView2, Axis, Data, Ix2, ShapeBuilder};

/// A matrix that can be read in place, whatever its strides.
///
/// That is an `ndarray` array or view, a matrix or view of `faer` 0.24, or an array, slice or vector
/// of rows `[T; N]`. A flat slice becomes one through [`ArrayView2::from_shape`]:
///
/// ```
/// use pfaffian::ndarray::{ArrayView2, ShapeBuilder};
///
/// // Column-major, with a leading dimension of 3.
/// let entries = [0.0, -7.0, f64::NAN, 7.0, 0.0];
/// let a = ArrayView2::from_shape((2, 2).strides((1, 3)), &entries).unwrap();
/// assert_eq!(pfaffian::pfaffian(&a)?, 7.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
pub trait AsMatrix {
    /// The type of the entries.
    type Element;

    /// A view of the entries.
    fn as_matrix(&self) -> ArrayView2<'_, Self::Element>;
}

macro_rules! as_matrix {
    ($([$($generics:tt)*] $type:ty: |$this:ident| $view:expr;)*) => {$(
        impl<T, $($generics)*> AsMatrix for $type {
            type Element = T;

            #[inline]
            fn as_matrix(&self) -> ArrayView2<'_, T> {
                let $this = self;
                $view
            }
        }
    )*};
}

as_matrix! {
    [S: Data<Elem = T>] ArrayBase<S, Ix2, T>: |a| a.view();
    [] ArrayRef2<T>: |a| a.view();
    [const N: usize] [[T; N]]: |rows| ndarray::aview2(rows);
    [const N: usize] Vec<[T; N]>: |rows| ndarray::aview2(rows);
    [const N: usize, const M: usize] [[T; N]; M]: |rows| ndarray::aview2(rows);
    [] faer::Mat<T>: |a| from_faer(a.as_ref());
    [] faer::MatRef<'_, T>: |a| from_faer(*a);
    [] faer::MatMut<'_, T>: |a| from_faer(a.as_ref());
    [M: AsMatrix<Element = T> + ?Sized] &M: |a| (**a).as_matrix();
}

fn from_faer<T>(mut a: faer::MatRef<'_, T>) -> ArrayView2<'_, T> {
    if a.nrows() == 0 || a.ncols() == 0 {
        return ArrayView2::from_shape(a.shape(), &[]).expect("an empty matrix needs no entries");
    }
    // A repeated entry can claim more entries than ndarray can count. What is left of such a view is still
    // refused as far too large.
    let most = isize::MAX as usize / a.nrows().min(a.ncols()).min(1 << (usize::BITS / 2 - 1));
    let rows = a.nrows().min(most);
    a = a.submatrix(0, 0, rows, a.ncols().min(isize::MAX as usize / rows));
    // ndarray builds views only from strides that are not negative.
    let reversed = [a.row_stride() < 0, a.col_stride() < 0];
    if reversed[0] {
        a = a.reverse_rows();
    }
    if reversed[1] {
        a = a.reverse_cols();
    }
    // Along an axis of length 1 the stride may be anything.
    let stride = |stride: isize, len: usize| if len > 1 { stride as usize } else { 0 };
    let shape =
        a.shape().strides((stride(a.row_stride(), a.nrows()), stride(a.col_stride(), a.ncols())));
    // SAFETY: the same entries as faer's view, for the same lifetime.
    let mut view = unsafe { ArrayView2::from_shape_ptr(shape, a.as_ptr()) };
    for axis in (0..2).filter(|&axis| reversed[axis]) {
        view.invert_axis(Axis(axis));
    }
    view
}
