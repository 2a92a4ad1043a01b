//! A threaded call inside the caller's own parallel loop.

use std::cell::RefCell;

use pfaffian::kernel::{Blocked, Kernel, Product};
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, Backend, Options, Workspace};
use rayon::prelude::*;

use crate::common::{random_skew, seeded};

struct Forwarding;

impl Kernel<Floats<f64>> for Forwarding {
    fn multiply(&self, ring: &Floats<f64>, product: Product<'_, f64>) {
        Blocked.multiply(ring, product);
    }
}

/// A thread that took the loop's next item while it waited would borrow its workspace twice.
#[test]
fn the_callers_closure_is_not_entered_again() {
    thread_local! {
        static WORKSPACE: RefCell<Workspace> = const { RefCell::new(Workspace::new()) };
    }
    let a = random_skew::<f64>(&mut seeded(96), 640);
    let choices = [
        Options::new(),
        Options::new().threads(2),
        Options::new().backend(Backend::Faer),
        Options::new().algorithm(Algorithm::Householder),
        Options::new().kernel(Forwarding).threads(2),
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let expected = Options::new().threads(1).scaled_pfaffian(&a).unwrap();
    let units = crate::stable_units(&a);
    pool.install(|| {
        (0..40).into_par_iter().with_max_len(1).for_each(|item| {
            let options = &choices[item % choices.len()];
            let actual = WORKSPACE.with_borrow_mut(|memory| {
                options.scaled_pfaffian_in_place(a.clone().view_mut(), memory)
            });
            crate::assert_close(actual.unwrap(), expected, units, "in a loop");
        });
    });
}
