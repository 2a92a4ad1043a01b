//! PFAPACK's Fortran routines, as `build-pfapack` compiles them.

use std::ffi::c_int;

use pfaffian::{Complex32, Complex64, Float, Scaled, Triangle};

/// The `zgemv` of OpenBLAS 0.3.21 reads past the end of a strided vector, which may end a page.
const OVERREAD_COLUMNS: usize = 2;

unsafe extern "C" {
    safe fn openblas_set_num_threads(count: c_int);
    fn dskbpf10_(
        uplo: &u8,
        n: &c_int,
        kd: &c_int,
        band: *mut f64,
        leading: &c_int,
        result: &mut [f64; 2],
        work: *mut f64,
        info: &mut c_int,
        uplo_len: usize,
    );
}

macro_rules! declare {
    ($type:ty, $name:ident $(, $real_work:ident)?) => {
        unsafe extern "C" {
            fn $name(
                uplo: &u8, method: &u8, n: &c_int, a: *mut $type, leading: &c_int, result: &mut [$type; 2],
                pivots: *mut c_int, work: *mut $type, work_len: &c_int, $($real_work: *mut $type,)?
                info: &mut c_int, uplo_len: usize, method_len: usize,
            );
        }
    };
}

/// Sets the threads of the OpenBLAS beneath PFAPACK.
pub fn set_threads(count: usize) {
    openblas_set_num_threads(count as c_int);
}

fn letter(triangle: Triangle) -> u8 {
    if triangle == Triangle::Upper { b'U' } else { b'L' }
}

/// Mantissa and power of ten from DSKBPF10, which overwrites the column-major (kd + 1)×n `band`.
pub fn band(band: &mut [f64], n: usize, kd: usize, triangle: Triangle) -> [f64; 2] {
    assert_eq!(band.len(), n * (kd + 1));
    let (mut result, mut work, mut info) = ([0.0; 2], vec![0.0; 3 * n], 0);
    let (n, kd) = (n as c_int, kd as c_int);
    // SAFETY: the arrays have the sizes that the routine documents.
    unsafe {
        dskbpf10_(
            &letter(triangle),
            &n,
            &kd,
            band.as_mut_ptr(),
            &(kd + 1),
            &mut result,
            work.as_mut_ptr(),
            &mut info,
            1,
        )
    };
    assert_eq!(info, 0);
    result
}

/// DSKPFA with its rank-2k update on BLIS, in blocks of so many columns. It overwrites the column-major `a`.
pub fn on_blis(a: &mut [f64], triangle: Triangle, block: usize, work: &mut Vec<f64>) -> f64 {
    declare!(f64, blis_dskpfa_);
    let n = a.len().isqrt();
    work.resize(n * block, 0.0);
    let (mut result, mut pivots, mut info) = ([0.0; 2], vec![0; n], 0);
    let (n, work_len) = (n as c_int, work.len() as c_int);
    // SAFETY: the arrays have the sizes that the routine documents; it fits its blocks to the workspace.
    unsafe {
        let (a, pivots, work) = (a.as_mut_ptr(), pivots.as_mut_ptr(), work.as_mut_ptr());
        blis_dskpfa_(
            &letter(triangle),
            &b'P',
            &n,
            a,
            &n,
            &mut result,
            pivots,
            work,
            &work_len,
            &mut info,
            1,
            1,
        );
    }
    assert_eq!(info, 0);
    result[0]
}

/// xSKPFA for one size, triangle and method, with its optimal workspace.
pub struct Dense<T: Float> {
    n: c_int,
    letters: [u8; 2],
    pivots: Vec<c_int>,
    work: Vec<T>,
    real_work: Vec<T>,
}

/// A type that PFAPACK has a routine for.
pub trait Routine: Float {
    /// Calls xSKPFA with the given LWORK, or for a mantissa and a power of ten xSKPF10.
    fn call(dense: &mut Dense<Self>, a: &mut [Self], work_len: c_int, ten: bool) -> [Self; 2];
}

impl<T: Routine> Dense<T> {
    /// `method` is `b'P'` for Parlett–Reid or `b'H'` for Householder.
    pub fn new(n: usize, triangle: Triangle, method: u8) -> Self {
        let zeros = |len| vec![T::zero(); len];
        let mut dense = Self {
            n: n as c_int,
            letters: [letter(triangle), method],
            pivots: vec![0; n],
            work: zeros(2 * n),
            real_work: zeros(n),
        };
        T::call(&mut dense, &mut zeros(n * n), -1, false);
        dense.work = zeros((dense.work[0].to_c64().re as usize).max(2 * n));
        dense.work.reserve(OVERREAD_COLUMNS * n);
        dense
    }

    /// Overwrites the column-major matrix `a`.
    pub fn pfaffian(&mut self, a: &mut [T]) -> T {
        T::call(self, a, self.work.len() as c_int, false)[0]
    }

    /// The same at any magnitude.
    pub fn scaled_pfaffian(&mut self, mut a: Vec<T>) -> Scaled<T> {
        a.reserve(OVERREAD_COLUMNS * self.n as usize);
        let [mantissa, exponent] = T::call(self, &mut a, self.work.len() as c_int, true);
        let (ten, exponent) = (Scaled::from(T::from_f64(10.0)), exponent.to_c64().re);
        // After an overflow the exponent may be anything.
        let steps = if exponent.abs() < 1e6 { exponent.abs() as usize } else { 0 };
        (0..steps).fold(mantissa.into(), |x, _| if exponent < 0.0 { x / ten } else { x * ten })
    }
}

macro_rules! routine {
    ($type:ty, $plain:ident, $ten:ident $(, $real_work:ident)?) => {
        impl Routine for $type {
            fn call(dense: &mut Dense<Self>, a: &mut [Self], work_len: c_int, ten: bool) -> [Self; 2] {
                declare!($type, $plain $(, $real_work)?);
                declare!($type, $ten $(, $real_work)?);
                assert!(a.len() == (dense.n as usize).pow(2) && work_len <= dense.work.len() as c_int);
                let (mut result, mut info) = (Default::default(), 0);
                // SAFETY: the arrays have the sizes that the routine documents.
                unsafe {
                    (if ten { $ten } else { $plain })(
                        &dense.letters[0], &dense.letters[1], &dense.n, a.as_mut_ptr(), &dense.n, &mut result,
                        dense.pivots.as_mut_ptr(), dense.work.as_mut_ptr(), &work_len,
                        $(dense.$real_work.as_mut_ptr(),)? &mut info, 1, 1,
                    );
                }
                assert_eq!(info, 0);
                result
            }
        }
    };
}

routine!(f32, sskpfa_, sskpf10_);
routine!(f64, dskpfa_, dskpf10_);
routine!(Complex32, cskpfa_, cskpf10_, real_work);
routine!(Complex64, zskpfa_, zskpf10_, real_work);
