/// The Pfaffian of the n×n matrix `a`, which is not changed.
#[unsafe(export_name = symbol!("dense"))]
pub unsafe extern "C" fn dense(
    layout: c_int,
    triangle: c_int,
    n: i64,
    a: *const Element,
    lda: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let a = Matrix::square("a", layout, n, a, lda)?;
        Values::new(value, exponent, 1)?.write(&[options.scaled_pfaffian(&a.view())?])
    })
}

/// The same without a copy. It overwrites the triangle that it reads, or with PFAFFIAN_BOTH the upper
/// one, and has done so too if the status is PFAFFIAN_OUT_OF_RANGE or PFAFFIAN_INACCURATE.
#[unsafe(export_name = symbol!("in_place"))]
pub unsafe extern "C" fn in_place(
    layout: c_int,
    triangle: c_int,
    n: i64,
    a: *mut Element,
    lda: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let a = Matrix::square("a", layout, n, a, lda)?;
        Values::new(value, exponent, 1)?.write(&[a.pfaffian_in_place(options)?])
    })
}

/// The Pfaffian with a proof: `error`, which is at most `tolerance`, bounds |pf(A) / result − 1| at any
/// condition number, and the result is 0 only if A is exactly singular. A tolerance that the type cannot
/// meet is PFAFFIAN_INVALID_ARGUMENT.
#[unsafe(export_name = symbol!("certified"))]
pub unsafe extern "C" fn certified(
    layout: c_int,
    triangle: c_int,
    n: i64,
    a: *const Element,
    lda: i64,
    tolerance: f64,
    value: *mut Element,
    exponent: *mut i64,
    error: *mut f64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let a = Matrix::square("a", layout, n, a, lda)?;
        let (values, error) = (Values::new(value, exponent, 1)?, Output::new("error", error)?);
        let found = options.certified_pfaffian(&a.view(), tolerance)?;
        values.write(&[found.scaled_pfaffian()])?;
        error.write(found.relative_error());
        Ok(())
    })
}

/// The Pfaffians of `count` matrices, of which matrix k starts at `a + k * stride`. `value`, and
/// `exponent` if it is given, have `count` entries.
#[unsafe(export_name = symbol!("batch"))]
pub unsafe extern "C" fn batch(
    layout: c_int,
    triangle: c_int,
    count: i64,
    n: i64,
    a: *const Element,
    lda: i64,
    stride: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (handle, count) = (options, size("count", count)?);
        let options = reading(handle, triangle)?;
        // An empty batch has no first matrix to point to.
        let first = Matrix::square("a", layout, if count == 0 { n.min(0) } else { n }, a, lda)?;
        let values = Values::new(value, exponent, count)?;
        if count == 0 {
            return Ok(());
        }
        let mut results = options.scaled_pfaffian_batch(first.stack(count, stride)?)?;
        if crate::options::wants_nan(handle) {
            values.mark_out_of_range(&mut results);
        }
        values.write(&results)
    })
}

/// The Pfaffian of an n×n matrix with `kd` diagonals on each side, in O(n·kd²) time.
///
/// `ab` is a (kd + 1)×n matrix in the given layout, as in LAPACK: entry [i, j] of the upper triangle is
/// at [kd + i − j, j], and of the lower at [i − j, j]. `triangle` cannot be PFAFFIAN_BOTH.
#[unsafe(export_name = symbol!("band"))]
pub unsafe extern "C" fn band(
    layout: c_int,
    triangle: c_int,
    n: i64,
    kd: i64,
    ab: *const Element,
    ldab: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let triangle = arguments::triangle(triangle)?.ok_or_else(|| {
            invalid("band storage holds one triangle: PFAFFIAN_UPPER or PFAFFIAN_LOWER".into())
        })?;
        let ab = Matrix::new("ab", layout, (size("kd", kd)? + 1, size("n", n)?), ab, ldab)?;
        let values = Values::new(value, exponent, 1)?;
        values.write(&[options.scaled_pfaffian_band(&ab.view(), triangle)?])
    })
}

/// The inverse, with both triangles, in the layout of `a`. It may be the same memory as `a`.
#[unsafe(export_name = symbol!("inverse"))]
pub unsafe extern "C" fn inverse(
    layout: c_int,
    triangle: c_int,
    n: i64,
    a: *const Element,
    lda: i64,
    inverse: *mut Element,
    ldi: i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let a = Matrix::square("a", layout, n, a, lda)?;
        let output = Matrix::square("inverse", layout, n, inverse, ldi)?;
        let inverse = options.factorize(&a.view())?.inverse()?;
        output.assign(inverse.view());
        Ok(())
    })
}

/// The Pfaff-adjugate P, with A·P = pf(A)·I; the derivative of pf(A) by entry [i, j], for i < j, is
/// P[j, i]. A singular matrix has one too. It is stored as the inverse is, and one `exponent` holds
/// for all its entries.
#[unsafe(export_name = symbol!("adjugate"))]
pub unsafe extern "C" fn adjugate(
    layout: c_int,
    triangle: c_int,
    n: i64,
    a: *const Element,
    lda: i64,
    adjugate: *mut Element,
    ldp: i64,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options = reading(options, triangle)?;
        let a = Matrix::square("a", layout, n, a, lda)?;
        let output = Matrix::square("adjugate", layout, n, adjugate, ldp)?;
        let exponent = Output::optional("exponent", exponent, 1)?;
        let scaled = options.scaled_pfaffian_adjugate(&a.view())?;
        let (entries, shared) = with_one_exponent(&scaled, exponent.is_some())?;
        output.assign(entries.view());
        if let Some(exponent) = exponent {
            exponent.write(shared);
        }
        Ok(())
    })
}

/// The Pfaffians of a batch as for pfaffian_batch, and from the same eliminations their Pfaff-adjugates,
/// which are the gradients. That of matrix k starts at `adjugate + k * stride_p`, with both triangles and
/// in the layout of `a`, which may be the same memory. `exponent` scales only `value`: an adjugate that
/// does not fit the type is PFAFFIAN_OUT_OF_RANGE.
#[unsafe(export_name = symbol!("adjugate_batch"))]
pub unsafe extern "C" fn adjugate_batch(
    layout: c_int,
    triangle: c_int,
    count: i64,
    n: i64,
    a: *const Element,
    lda: i64,
    stride: i64,
    adjugate: *mut Element,
    ldp: i64,
    stride_p: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        crate::gradients::write(
            (pfaffian::Options::pfaffian_adjugate_batch, "adjugate"),
            [layout, triangle],
            [count, n],
            (a, lda, stride),
            (adjugate, ldp, stride_p),
            (value, exponent),
            options,
        )
    }
}

/// The same with the inverses X, which are the gradients of the logarithm: the derivative of log pf(A) by
/// entry [i, j], for i < j, is X[j, i]. A singular member is PFAFFIAN_SINGULAR.
#[unsafe(export_name = symbol!("inverse_batch"))]
pub unsafe extern "C" fn inverse_batch(
    layout: c_int,
    triangle: c_int,
    count: i64,
    n: i64,
    a: *const Element,
    lda: i64,
    stride: i64,
    inverse: *mut Element,
    ldp: i64,
    stride_p: i64,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        crate::gradients::write(
            (pfaffian::Options::pfaffian_inverse_batch, "inverse"),
            [layout, triangle],
            [count, n],
            (a, lda, stride),
            (inverse, ldp, stride_p),
            (value, exponent),
            options,
        )
    }
}
