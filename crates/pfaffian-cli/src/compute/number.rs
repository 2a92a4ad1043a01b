//! The two float types that the command computes in, and how their results are reported.

use pfaffian::{Complex64, Float, Scaled};

use crate::report::{Magnitude, Value};

pub(super) trait Number: Float + From<f64> + Into<Complex64> {
    fn magnitude(value: Scaled<Self>) -> Magnitude;
}

impl Number for f64 {
    fn magnitude(value: Scaled<Self>) -> Magnitude {
        Magnitude::Real(value)
    }
}

impl Number for Complex64 {
    fn magnitude(value: Scaled<Self>) -> Magnitude {
        Magnitude::Complex(value)
    }
}

pub(super) fn scalar<T: Number>(value: Scaled<T>) -> Value {
    Value::Scalar(value.to_string(), T::magnitude(value))
}
