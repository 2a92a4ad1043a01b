//! The `openblas` backend in a host that uses OpenMP itself.

use std::ffi::c_int;

use ndarray::Array2;
use pfaffian_kernel::{Floats, Kernel, OpenBlas, Product, Update};

#[link(name = "gomp")]
unsafe extern "C" {
    safe fn omp_get_max_threads() -> c_int;
    safe fn omp_set_num_threads(count: c_int);
}

unsafe extern "C" {
    safe fn openblas_get_parallel() -> c_int;
}

#[test]
#[ignore = "needs OpenBLAS built for OpenMP, with which scripts/test runs it"]
fn a_product_leaves_the_hosts_thread_count() {
    assert_eq!(openblas_get_parallel(), 2, "this OpenBLAS is not built for OpenMP");
    let ones = Array2::<f64>::ones((300, 300));
    for (count, parallel) in [(7, false), (3, true), (1, false)] {
        omp_set_num_threads(count);
        let mut target = Array2::zeros(ones.dim());
        let product =
            Product::new(target.view_mut(), ones.view(), ones.view(), Update::Replace).unwrap();
        OpenBlas.multiply(&Floats::new(), product.parallel(parallel));
        assert_eq!(target, &ones * 300.0);
        assert_eq!(omp_get_max_threads(), count);
    }
}
