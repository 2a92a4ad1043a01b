//! INFO, and the way in which each interface reports it.

use std::ffi::c_int;

use pfaffian::float_environment;

use crate::output::Output;
use crate::status::{
    Outcome, PFAFFIAN_INVALID_ARGUMENT, PFAFFIAN_NOT_FINITE, PFAFFIAN_OK, PFAFFIAN_TOO_LARGE,
    last_error, status_of, warn,
};

/// PFAPACK's code for memory that could not be allocated.
const OUT_OF_MEMORY: c_int = -100;
/// Our code for any other failure of a Pfaffian; PFAPACK gives no positive one.
pub(super) const PFAFFIAN_FAILED: c_int = 1;
/// The same for a decomposition, where a positive code would name a zero pivot.
const DECOMPOSITION_FAILED: c_int = -101;

#[derive(Clone, Copy)]
pub(super) enum Fault {
    /// The position of an illegal argument.
    Argument(c_int),
    /// The same, for an array whose descriptor is not gfortran's.
    Descriptor(c_int),
    /// There is no room for a contiguous copy.
    Memory,
    /// The code of a failure whose cause is the thread's last error.
    Computation(c_int),
}

pub(super) type Checked<T = ()> = Result<T, Fault>;

impl Fault {
    /// For the status of a computation on the matrix at this `position` among the arguments.
    #[cold]
    pub(super) fn of_status(status: c_int, position: c_int, otherwise: c_int) -> Self {
        Self::Computation(match status {
            PFAFFIAN_INVALID_ARGUMENT | PFAFFIAN_NOT_FINITE => -position,
            PFAFFIAN_TOO_LARGE => OUT_OF_MEMORY,
            _ => otherwise,
        })
    }

    fn code(self) -> c_int {
        match self {
            Self::Argument(position) | Self::Descriptor(position) => -position,
            Self::Memory => OUT_OF_MEMORY,
            Self::Computation(code) => code,
        }
    }

    /// In place of XERBLA, says what is wrong on standard error, and gives the code.
    #[cold]
    fn report(self, routine: &str) -> c_int {
        let cause = match self {
            Self::Argument(position) => format!("argument {position} is not valid"),
            Self::Descriptor(position) => format!(
                "argument {position} is not an array of this type as gfortran 8 or later passes it; \
                 with another compiler, use F77_PFAPACK"
            ),
            Self::Memory => "there is no memory for a copy of an array section".into(),
            Self::Computation(_) => last_error(),
        };
        warn(format_args!("{routine}: {cause}"));
        self.code()
    }
}

/// Runs a decomposition of the matrix at this `position` among the arguments.
#[inline(always)]
pub(super) fn decompose(position: c_int, body: impl FnOnce() -> Outcome) -> Checked {
    match status_of(body) {
        PFAFFIAN_OK => Ok(()),
        status => Err(Fault::of_status(status, position, DECOMPOSITION_FAILED)),
    }
}

/// Runs the body of a C function, which prints nothing. Here and below, a body that succeeds gives INFO.
#[inline(always)]
pub(super) fn for_c(body: impl FnOnce() -> Checked<c_int>) -> c_int {
    float_environment::with_default(body).unwrap_or_else(Fault::code)
}

#[inline(always)]
pub(super) unsafe fn for_fortran77(
    routine: &str,
    info: *mut c_int,
    body: impl FnOnce() -> Checked<c_int>,
) {
    // SAFETY: the caller's promise.
    let Ok(info) = (unsafe { Output::new("INFO", info) }) else {
        return warn(format_args!("INFO is a null pointer in {routine}"));
    };
    info.write(float_environment::with_default(body).unwrap_or_else(|fault| fault.report(routine)));
}

/// INFO is optional, and without it a negative code stops the program.
#[inline(always)]
pub(super) unsafe fn for_fortran95(
    routine: &str,
    info: *mut c_int,
    body: impl FnOnce() -> Checked<c_int>,
) {
    let code = float_environment::with_default(body).unwrap_or_else(|fault| fault.report(routine));
    // SAFETY: the caller's promise.
    match unsafe { info.as_mut() } {
        Some(info) => *info = code,
        None if code < 0 => std::process::exit(1),
        None => {}
    }
}
