//! Status codes, their messages, and the guard that keeps panics from the caller.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pfaffian::{ErrorKind, float_environment};

/// Success. Every other status is a failure, and later versions may add more.
pub const PFAFFIAN_OK: c_int = 0;
/// A pointer, size, leading dimension, index, constant or option is not valid.
pub const PFAFFIAN_INVALID_ARGUMENT: c_int = 1;
/// An entry is NaN or infinite.
pub const PFAFFIAN_NOT_FINITE: c_int = 2;
/// The matrix is not skew-symmetric.
pub const PFAFFIAN_NOT_SKEW: c_int = 3;
/// The result does not fit the type; ask for an exponent.
pub const PFAFFIAN_OUT_OF_RANGE: c_int = 4;
/// The algorithm lost its accuracy on this matrix.
pub const PFAFFIAN_INACCURATE: c_int = 5;
/// The matrix has no inverse.
pub const PFAFFIAN_SINGULAR: c_int = 6;
/// The algorithm or backend does not suit the task, or is not in this build.
pub const PFAFFIAN_UNSUPPORTED: c_int = 7;
/// The problem is past a limit, or needs more memory than there is.
pub const PFAFFIAN_TOO_LARGE: c_int = 8;
/// A bug in the library.
pub const PFAFFIAN_INTERNAL_ERROR: c_int = 9;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// What a status means, as a string that lives for ever.
#[unsafe(no_mangle)]
pub extern "C" fn pfaffian_status_message(status: c_int) -> *const c_char {
    let message = match status {
        PFAFFIAN_OK => c"success",
        PFAFFIAN_INVALID_ARGUMENT => c"an argument is not valid",
        PFAFFIAN_NOT_FINITE => c"an entry is NaN or infinite",
        PFAFFIAN_NOT_SKEW => c"the matrix is not skew-symmetric",
        PFAFFIAN_OUT_OF_RANGE => c"the result does not fit the type",
        PFAFFIAN_INACCURATE => c"the algorithm lost its accuracy",
        PFAFFIAN_SINGULAR => c"the matrix has no inverse",
        PFAFFIAN_UNSUPPORTED => c"the algorithm or backend cannot do this",
        PFAFFIAN_TOO_LARGE => c"the problem is too large",
        PFAFFIAN_INTERNAL_ERROR => c"an internal error in libpfaffian",
        _ => c"not a status of libpfaffian",
    };
    message.as_ptr()
}

/// The cause of this thread's last failure, in UTF-8, or "" if it has had none. The string lives
/// until the thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn pfaffian_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn pfaffian_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A status and its cause; boxed, so that results stay in registers.
pub(crate) struct Failure(Box<(c_int, String)>);

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[cold]
pub(crate) fn invalid(message: String) -> Failure {
    Failure(Box::new((PFAFFIAN_INVALID_ARGUMENT, message)))
}

#[cold]
pub(crate) fn too_large(message: String) -> Failure {
    Failure(Box::new((PFAFFIAN_TOO_LARGE, message)))
}

#[cold]
pub(crate) fn out_of_range(what: String) -> Failure {
    let message = format!("{what} is outside the range of the type; ask for an exponent");
    Failure(Box::new((PFAFFIAN_OUT_OF_RANGE, message)))
}

impl From<pfaffian::Error> for Failure {
    #[cold]
    fn from(error: pfaffian::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::NotSquare | ErrorKind::InvalidArgument => PFAFFIAN_INVALID_ARGUMENT,
            ErrorKind::NotFinite => PFAFFIAN_NOT_FINITE,
            ErrorKind::NotSkew => PFAFFIAN_NOT_SKEW,
            ErrorKind::OutOfRange => PFAFFIAN_OUT_OF_RANGE,
            ErrorKind::Inaccurate => PFAFFIAN_INACCURATE,
            ErrorKind::Singular => PFAFFIAN_SINGULAR,
            ErrorKind::Unsupported => PFAFFIAN_UNSUPPORTED,
            ErrorKind::TooLarge => PFAFFIAN_TOO_LARGE,
            _ => PFAFFIAN_INTERNAL_ERROR,
        };
        let member = error.batch_index().map(|index| format!("matrix {index} of the batch: "));
        let remedy = match error.kind() {
            _ if !error.has_remedy() => "",
            ErrorKind::NotSkew => {
                "; if that is only rounding, raise the option skew_tolerance, or read one triangle \
                 with PFAFFIAN_UPPER or PFAFFIAN_LOWER"
            }
            _ => "; ask for an exponent",
        };
        Self(Box::new((
            status,
            format!("{}{}{remedy}", member.unwrap_or_default(), error.reason()),
        )))
    }
}

/// Runs the body of an exported function, and gives its status.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> c_int {
    float_environment::with_default(|| status_of(body))
}

/// [`guard`], for a caller that has switched the floating-point environment already.
#[inline(always)]
pub(crate) fn status_of(body: impl FnOnce() -> Outcome) -> c_int {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => PFAFFIAN_OK,
        Ok(Err(failure)) => record(failure),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            let message = format!("an internal error in libpfaffian; please report it: {text}");
            record(Failure(Box::new((PFAFFIAN_INTERNAL_ERROR, message))))
        }
    }
}

#[cold]
fn record(failure: Failure) -> c_int {
    let (status, message) = *failure.0;
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    // This fails only while the thread ends.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    status
}

/// Tells a caller who has no way to receive a message, or who may well not look at INFO.
#[cold]
pub(crate) fn warn(message: std::fmt::Arguments<'_>) {
    use std::io::Write;
    // `stderr()` takes a lock, which the child of a fork may find held.
    #[cfg(unix)]
    // SAFETY: the descriptor is only written to, and is not closed.
    let mut stream = std::mem::ManuallyDrop::new(unsafe {
        <std::fs::File as std::os::fd::FromRawFd>::from_raw_fd(2)
    });
    #[cfg(not(unix))]
    let mut stream = std::io::stderr();
    // Unlike `eprintln`, this cannot panic.
    let _ = stream.write_all(format!("libpfaffian: {message}\n").as_bytes());
}

/// A copy of [`pfaffian_last_error`].
pub(crate) fn last_error() -> String {
    LAST_ERROR.try_with(|last| last.borrow().to_string_lossy().into_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("step {}", 7)), PFAFFIAN_INTERNAL_ERROR);
        assert!(last_error().ends_with("step 7"));
    }
}
