//! The mantissa and power of ten that PFAPACK's `pf10` routines return.

use pfaffian::{Float, Scaled};

/// [`Scaled::to_decimal`], which takes longer than a small Pfaffian, to within a few rounding errors.
pub(crate) fn decimal<T: Float>(number: Scaled<T>) -> (T, i64) {
    // log₁₀ 2 in two parts, of which the first times any exponent below 2²⁷ is exact.
    const HIGH: f64 = 20_201_781.0 / (1 << 26) as f64;
    const LOW: f64 = 5.801_722_962_879_576e-10;
    let (z, twos) = (number.mantissa().to_c64(), number.exponent());
    if number.is_zero() || twos.abs() >= 1 << 27 {
        return number.to_decimal();
    }
    let twos = twos as f64;
    let tens = (z.norm_sqr().log10() / 2.0 + twos * HIGH + twos * LOW).floor();
    let mantissa = T::from_c64(match tens {
        // These powers of ten are exact, so round numbers stay round.
        0.0..=22.0 => z * twos.exp2() / 10f64.powi(tens as i32),
        -22.0..0.0 => z * twos.exp2() * 10f64.powi(-tens as i32),
        _ => z * 10f64.powf(twos * HIGH - tens + twos * LOW),
    });
    let is_in_form = (1.0..100.0).contains(&mantissa.to_c64().norm_sqr());
    if is_in_form { (mantissa, tens as i64) } else { number.to_decimal() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_decimal_form_agrees_with_the_exact_one() {
        for twos in (-90..90).chain((7..30).flat_map(|k| [3 << k, 1 - (3 << k)])) {
            let number = Scaled::new(-1.234_567_890_123, twos);
            let (quick, exact): ((f64, _), _) = (decimal(number), number.to_decimal());
            assert!(quick.1 == exact.1 && (quick.0 / exact.0 - 1.0).abs() < 1e-15, "{number}");
        }
        assert_eq!(decimal(Scaled::from(1000.0)), (1.0, 3));
    }
}
