//! Turns the chosen backend into matrix products over one ring.

use std::sync::Arc;

use ndarray::{ArrayView2, ArrayViewMut2};
use pfaffian_kernel::{Blocked, Kernel, Naive, Product};

use super::{Backend, Context, Error, ErrorKind, Result, Ring, Update};

/// A ring, its kernel, and whether products may use threads.
pub(crate) struct Multiplier<'a, R: Ring> {
    pub ring: &'a R,
    pub kernel: &'a dyn Kernel<R>,
    pub parallel: bool,
}

impl<R: Ring> Clone for Multiplier<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Ring> Copy for Multiplier<'_, R> {}

impl<R: Ring> Multiplier<'_, R> {
    /// For use inside work that is parallel already, or too small.
    pub(crate) fn sequential(self) -> Self {
        Self { parallel: false, ..self }
    }

    pub(crate) fn multiply(
        &self,
        target: ArrayViewMut2<'_, R::Element>,
        left: ArrayView2<'_, R::Element>,
        right: ArrayView2<'_, R::Element>,
        update: Update,
    ) {
        let product = Product::new(target, left, right, update).expect(SHAPES_FIT);
        self.kernel.multiply(self.ring, product.parallel(self.parallel));
    }

    /// Writes only the entries `[i, j]` with `i ≥ j`.
    pub(crate) fn multiply_lower(
        &self,
        target: ArrayViewMut2<'_, R::Element>,
        left: ArrayView2<'_, R::Element>,
        right: ArrayView2<'_, R::Element>,
        update: Update,
    ) {
        let product = Product::new(target, left, right, update).expect(SHAPES_FIT);
        self.kernel.multiply_lower(self.ring, product.parallel(self.parallel));
    }
}

const SHAPES_FIT: &str = "the algorithms derive all three shapes from one validated size";

impl Context {
    /// Whether the choice of kernel is left to the algorithm.
    pub(crate) fn backend_is_auto(&self) -> bool {
        self.backend == Backend::Auto && self.kernel.is_none()
    }

    pub(crate) fn multiplier<'a, R: Ring>(&'a self, ring: &'a R) -> Result<Multiplier<'a, R>> {
        let kernel: Option<&dyn Kernel<R>> = match (&self.kernel, self.backend) {
            (Some(own), _) => own.downcast_ref::<Arc<dyn Kernel<R>>>().map(|own| &**own),
            (None, Backend::Auto | Backend::Blocked) => Some(&Blocked),
            (None, Backend::Naive) => Some(&Naive),
            (None, Backend::Faer) => ring.float_kernels().map(|floats| floats.faer),
            #[cfg(feature = "openblas")]
            (None, Backend::OpenBlas) => ring.float_kernels().map(|floats| floats.openblas),
            #[cfg(not(feature = "openblas"))]
            (None, Backend::OpenBlas) => None,
        };
        let kernel = kernel.ok_or_else(|| self.unsuited_kernel(std::any::type_name::<R>()))?;
        Ok(Multiplier { ring, kernel, parallel: self.is_parallel() })
    }

    #[cold]
    fn unsuited_kernel(&self, ring: &str) -> Error {
        let message = match self.kernel {
            Some(_) => format!("the given kernel is not for the ring of this computation, {ring}"),
            None => format!("the {} backend works only on floats; use blocked", self.backend),
        };
        Error::new(ErrorKind::Unsupported, message)
    }
}
