//! The options handle. It is opaque and set one field at a time, so that it can gain fields.

use std::ffi::{CStr, c_char, c_int};

use pfaffian::{Options, Triangle};

use crate::arguments;
use crate::lazy::Lazy;
use crate::output::Output;
use crate::status::{Outcome, PFAFFIAN_OK, guard, invalid, warn};

/// How to compute. Wherever a function takes one, NULL means the defaults. Many threads may use one
/// at once, while none changes it.
#[derive(Clone)]
pub struct pfaffian_options {
    // One for each choice of triangle, since making one takes as long as a 4×4 Pfaffian.
    both: Options,
    upper: Options,
    lower: Options,
    nan_for_invalid: bool,
}

impl pfaffian_options {
    pub(crate) fn new(both: Options) -> Self {
        let trusting = |triangle| both.clone().trust(triangle);
        let (upper, lower) = (trusting(Triangle::Upper), trusting(Triangle::Lower));
        Self { both, upper, lower, nan_for_invalid: false }
    }

    /// The options that read this one triangle, or both.
    #[inline(always)]
    pub(crate) fn reading(&self, triangle: Option<Triangle>) -> &Options {
        match triangle {
            None => &self.both,
            Some(Triangle::Upper) => &self.upper,
            Some(Triangle::Lower) => &self.lower,
        }
    }
}

pub(crate) static DEFAULTS: Lazy<pfaffian_options> =
    Lazy::new(|| pfaffian_options::new(from_the_environment()));

/// One thread, since callers mostly run under MPI or OpenMP already, unless the environment asks for
/// more.
fn from_the_environment() -> Options {
    const NAME: &str = "PFAFFIAN_NUM_THREADS";
    let one = Options::new().threads(1);
    let Some(text) = std::env::var_os(NAME).filter(|text| !text.is_empty()) else { return one };
    let count = text.to_str().and_then(|text| text.trim().parse().ok());
    count.and_then(|count| with_threads(one.clone(), count).ok()).unwrap_or_else(|| {
        warn(format_args!("{NAME} is {text:?}, not a number from 0 to 4096; using one thread"));
        one
    })
}

fn with_threads(options: Options, count: c_int) -> Outcome<Options> {
    let count = match arguments::size("the number of threads", count.into())? {
        0 => pfaffian::available_cores(),
        count => count,
    };
    checked(options.threads(count))
}

/// The library checks options when they are used, so use them, on the empty matrix.
fn checked(options: Options) -> Outcome<Options> {
    options.scaled_pfaffian(&[[0f64; 0]; 0])?;
    Ok(options)
}

/// The options behind a pointer that may be null, for the triangle that a constant names.
#[inline(always)]
pub(crate) unsafe fn reading<'a>(
    options: *const pfaffian_options,
    triangle: c_int,
) -> Outcome<&'a Options> {
    // SAFETY: the caller's promise.
    let given = (!options.is_null()).then(|| unsafe { arguments::handle("options", options) });
    Ok(given.unwrap_or_else(|| Ok(&DEFAULTS))?.reading(arguments::triangle(triangle)?))
}

/// Whether a batch is to give NaN for its invalid members, for a pointer that [`reading`] has taken.
pub(crate) unsafe fn wants_nan(options: *const pfaffian_options) -> bool {
    // SAFETY: the caller's promise.
    unsafe { options.as_ref() }.is_some_and(|options| options.nan_for_invalid)
}

unsafe fn set(
    options: *mut pfaffian_options,
    change: impl FnOnce(Options) -> Outcome<Options>,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let options = unsafe { arguments::handle_mut("options", options) }?;
        let changed = pfaffian_options::new(checked(change(options.both.clone())?)?);
        *options = pfaffian_options { nan_for_invalid: options.nan_for_invalid, ..changed };
        Ok(())
    })
}

unsafe fn parse<T: std::str::FromStr<Err = pfaffian::Error>>(name: *const c_char) -> Outcome<T> {
    if name.is_null() {
        return Err(invalid("name is a null pointer".into()));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(name) }.to_string_lossy().parse()?)
}

/// Makes options with the defaults: "auto" for algorithm and backend, and one thread unless the
/// environment variable PFAFFIAN_NUM_THREADS gives another count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_new(options: *mut *mut pfaffian_options) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let output = unsafe { Output::new("options", options) }?;
        output.write(Box::into_raw(Box::new(DEFAULTS.clone())));
        Ok(())
    })
}

/// Frees options. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_free(options: *mut pfaffian_options) {
    // SAFETY: the caller's promise.
    unsafe { arguments::free(options) }
}

/// Chooses "auto", "parlett-reid", "householder", "faddeev-leverrier" or "preparata-sarwate".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_algorithm(
    options: *mut pfaffian_options,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.algorithm(parse(name)?))) }
}

/// Chooses "auto", "blocked", "faer", "naive" or, in a build that has it, "openblas".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_backend(
    options: *mut pfaffian_options,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.backend(parse(name)?))) }
}

/// Allows up to `count` threads, or with 0 one for each core. With 1, no thread is started.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_threads(
    options: *mut pfaffian_options,
    count: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| with_threads(options, count)) }
}

/// Computes Pfaffians in floats of so many `bits`, from 53 to 16384, and rounds the result to the
/// matrix's type. There is then one elimination and no check, also for a band or sparse matrix. Any other
/// computation, such as an inverse, gives PFAFFIAN_UNSUPPORTED with these options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_precision(
    options: *mut pfaffian_options,
    bits: c_int,
) -> c_int {
    // A negative number is refused as zero is.
    let bits = u32::try_from(bits).unwrap_or(0);
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.precision(bits))) }
}

/// With PFAFFIAN_BOTH, accepts a matrix if every |a[i][j] + a[j][i]| is at most `tolerance` times its
/// largest entry. By default that is 256 times the precision of the type, and a miss of half the
/// digits of the two rows' largest entries passes too; the skew part of such a matrix is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_skew_tolerance(
    options: *mut pfaffian_options,
    tolerance: f64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.skew_tolerance(tolerance))) }
}

/// Unless `enabled` is 0, a batch gives NaN for a member that is not finite or not skew-symmetric, or
/// whose result is out of range or inaccurate. By default such a member fails the whole call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_nan_for_invalid(
    options: *mut pfaffian_options,
    enabled: c_int,
) -> c_int {
    // SAFETY: the caller's promise, and `set` succeeds only on a valid pointer.
    unsafe {
        let status = set(options, |options| Ok(options.nan_for_invalid(enabled != 0)));
        if status == PFAFFIAN_OK {
            (*options).nan_for_invalid = enabled != 0;
        }
        status
    }
}

/// Accepts the result of one of the two recursions if its relative residual is at most `tolerance`.
/// The default is the square root of the precision of the type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_options_set_residual_tolerance(
    options: *mut pfaffian_options,
    tolerance: f64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.residual_tolerance(tolerance))) }
}
