//! Pfaffians of float matrices in exact arithmetic, rounded at the end.

use pfaffian::ndarray::Array2;
use pfaffian::num_complex::Complex;
use pfaffian::num_traits::One;
use pfaffian::{BigInt, BigRational, Complex64, Float, Scaled};

/// A complex matrix must have leading Pfaffian minors that are not zero, as a random one does.
pub(crate) fn exact<T: Float>(a: &Array2<T>) -> Scaled<T> {
    if T::PARTS == 1 {
        let pf = pfaffian::exact_pfaffian(&a.mapv(|x| x.to_c64().re)).unwrap();
        return Scaled::new(T::from_f64(pf.mantissa()), pf.exponent());
    }
    let fractions =
        crate::wide(a).mapv(|z| [z.re, z.im].map(|x| BigRational::from_float(x).unwrap()));
    // The denominators are powers of two, so the largest is a multiple of all.
    let unit = fractions.iter().flatten().map(BigRational::denom).max().unwrap();
    let integer = |x: &BigRational| x.numer() * (unit / x.denom());
    let pf = fraction_free(fractions.map(|[re, im]| Complex::new(integer(re), integer(im))));
    let rounded = |x: BigInt| {
        let fraction = BigRational::new_raw(x, unit.pow(a.nrows() as u32 / 2));
        Scaled::<f64>::from_rational(&fraction).value().unwrap()
    };
    T::from_c64(Complex64::new(rounded(pf.re), rounded(pf.im))).into()
}

/// Each entry above the diagonal stays a Pfaffian minor, so every division is exact.
fn fraction_free(mut a: Array2<Complex<BigInt>>) -> Complex<BigInt> {
    let (n, mut minor) = (a.nrows(), Complex::<BigInt>::one());
    for k in (0..n).step_by(2) {
        let (pivot, conjugate, norm) = (a[[k, k + 1]].clone(), minor.conj(), minor.norm_sqr());
        for i in k + 2..n {
            for j in i + 1..n {
                let sum =
                    &pivot * &a[[i, j]] - &a[[k, i]] * &a[[k + 1, j]] + &a[[k, j]] * &a[[k + 1, i]];
                a[[i, j]] = sum * &conjugate / &norm;
            }
        }
        minor = pivot;
    }
    minor
}
