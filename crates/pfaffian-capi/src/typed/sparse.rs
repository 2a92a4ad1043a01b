/// The Pfaffian of an n×n matrix in compressed columns, whose indices count from `base`, 0 or 1.
///
/// `starts` has n + 1 entries, which begin with `base` and never fall. For k from `starts[j] - base` up
/// to but excluding `starts[j + 1] - base`, column j has the entry `a[k]` in row `rows[k]`. Its rows may
/// come in any order, and entries for the same place add up. Messages count from 0 with either base.
#[unsafe(export_name = symbol!("sparse"))]
pub unsafe extern "C" fn sparse(
    base: c_int,
    triangle: c_int,
    n: i64,
    starts: *const i64,
    rows: *const i64,
    a: *const Element,
    value: *mut Element,
    exponent: *mut i64,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (options, n) = (reading(options, triangle)?, size("n", n)?);
        let values = Values::new(value, exponent, 1)?;
        let entries = decompressed(base, n, starts, rows, a)?;
        values.write(&[options.scaled_pfaffian_sparse(n, &entries)?])
    })
}

/// Orders a matrix in compressed columns once, for the Pfaffians of many with its pattern. It copies
/// the pattern, zeros included, and the options. Give typical entries; others cost only time.
#[unsafe(export_name = symbol!("analysis_new"))]
pub unsafe extern "C" fn analysis_new(
    base: c_int,
    triangle: c_int,
    n: i64,
    starts: *const i64,
    rows: *const i64,
    a: *const Element,
    analysis: *mut *mut pfaffian_analysis,
    options: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (options, n) = (reading(options, triangle)?, size("n", n)?);
        let output = Output::new("analysis", analysis)?;
        let entries = decompressed(base, n, starts, rows, a)?;
        output.write(Box::into_raw(Box::new(pfaffian_analysis::new(options, n, &entries)?)));
        Ok(())
    })
}

/// The Pfaffian of the matrix that has the entries `a` in place of those that were analysed.
#[unsafe(export_name = symbol!("analysis_value"))]
pub unsafe extern "C" fn analysis_value(
    analysis: *const pfaffian_analysis,
    a: *const Element,
    value: *mut Element,
    exponent: *mut i64,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let analysis = arguments::handle("analysis", analysis)?;
        Values::new(value, exponent, 1)?.write(&[analysis.pfaffian(a)?])
    })
}
