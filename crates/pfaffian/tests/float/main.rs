//! Dense floating-point Pfaffians.

/// A module of four tests that run one generic function on each float type.
macro_rules! for_each_float {
    ($($check:ident),*) => {$(
        mod $check {
            #[test]
            fn f32() {
                super::$check::<f32>();
            }
            #[test]
            fn f64() {
                super::$check::<f64>();
            }
            #[test]
            fn c32() {
                super::$check::<pfaffian::Complex32>();
            }
            #[test]
            fn c64() {
                super::$check::<pfaffian::Complex64>();
            }
        }
    )*};
}

mod agreement;
mod batch;
mod blocks;
mod cases;
mod certified;
#[path = "../common/mod.rs"]
mod common;
mod growth;
mod input;
mod range;
mod recursions;
mod scaled;
#[path = "../common/structured.rs"]
mod structured;
mod validation;

use pfaffian::{Algorithm, Options};

const ELIMINATIONS: [Algorithm; 2] = [Algorithm::ParlettReid, Algorithm::Householder];
const RECURSIONS: [Algorithm; 2] = [Algorithm::FaddeevLeverrier, Algorithm::PreparataSarwate];

/// Each of the algorithms on each backend.
fn on_every_backend(algorithms: &[Algorithm]) -> Vec<Options> {
    let on = |backend| {
        algorithms
            .iter()
            .map(move |&algorithm| Options::new().algorithm(algorithm).backend(backend))
    };
    common::backends().flat_map(on).collect()
}

fn every_method() -> Vec<Options> {
    on_every_backend(&[&[Algorithm::Auto], &ELIMINATIONS[..], &RECURSIONS].concat())
}
