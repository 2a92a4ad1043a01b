//! Eliminations and decompositions of dense skew matrices of floats.

pub(crate) mod asymmetry;
pub(crate) mod growth;
pub(crate) mod interleaved;
pub(crate) mod ldl;
pub(crate) mod level_two;
pub(crate) mod parlett_reid;
pub(crate) mod reflector;
pub(crate) mod skew_update;
mod small;
pub(crate) mod thresholds;
pub(crate) mod tridiagonal;

use ndarray::{ArrayView2, ArrayViewMut2};

use self::growth::unchecked_growth;
use crate::base::{
    Context, Error, Number, Result, Scaled, SkewTriangle, Triangle, Workspace, check_finite,
};
use crate::scaling::balancer::{Balancer, SavedEntries, order_along_band};
use crate::scaling::equilibrate;

/// One elimination of a matrix of even size. The triangle is checked to be finite on the way.
#[derive(Clone, Copy)]
pub(crate) struct Elimination<'a> {
    pub context: &'a Context,
    pub triangle: Triangle,
    /// Whether it is by reflections, and not Parlett–Reid.
    pub is_householder: bool,
}

impl<'a> Elimination<'a> {
    pub(crate) fn parlett_reid(context: &'a Context, triangle: Triangle) -> Self {
        Self { context, triangle, is_householder: false }
    }

    /// Leaves the matrix as it is. Without a workspace, it uses the thread's own.
    #[inline(always)]
    pub(crate) fn of_copy<T: Number>(
        self,
        a: ArrayView2<'_, T>,
        workspace: Option<&mut Workspace>,
    ) -> Result<Scaled<T>> {
        match (self.of_tiny(a), workspace) {
            (Some(pfaffian), _) => Ok(pfaffian),
            (None, Some(workspace)) => self.in_workspace(a, workspace),
            (None, None) => Workspace::with_cached(|workspace| self.in_workspace(a, workspace)),
        }
    }

    /// May overwrite the triangle, unless an entry is not finite.
    #[inline(always)]
    pub(crate) fn in_place<T: Number>(
        self,
        mut a: ArrayViewMut2<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<Scaled<T>> {
        if let Some(pfaffian) = self.of_tiny(a.view()) {
            return Ok(pfaffian);
        } else if let Some(pfaffian) = self.of_small(a.view(), workspace)? {
            return Ok(pfaffian);
        }
        match SkewTriangle::new(a.view_mut(), self.triangle) {
            Some(mut matrix) => {
                let is_large = self.context.elimination_is_large::<T>(matrix.size());
                let pfaffian = self.context.install(is_large, |context| {
                    let (this, mut balancer) =
                        (Elimination { context, ..self }, Balancer::default());
                    let saved = SavedEntries::if_few(&matrix)?;
                    let first = this.blocked(&mut matrix, &mut workspace.panel, &mut balancer)?;
                    let Some(saved) = saved.filter(|_| balancer.needs_second_run()) else {
                        return Ok(first);
                    };
                    saved.restore(&mut matrix);
                    this.second_run(&mut matrix, &mut workspace.panel, &mut balancer)
                });
                pfaffian?.ok_or_else(|| self.bad_entry(a.view()))
            }
            None => self.of_large_copy(a.view(), workspace),
        }
    }

    #[inline(never)]
    fn in_workspace<T: Number>(
        self,
        a: ArrayView2<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<Scaled<T>> {
        if let Some(pfaffian) = self.of_small(a, workspace)? {
            return Ok(pfaffian);
        }
        self.of_large_copy(a, workspace)
    }

    fn of_large_copy<T: Number>(
        self,
        a: ArrayView2<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<Scaled<T>> {
        let is_large = self.context.elimination_is_large::<T>(a.nrows());
        let pfaffian = self.context.install(is_large, |context| {
            let (this, mut balancer) = (Elimination { context, ..self }, Balancer::default());
            let mut matrix = SkewTriangle::copy(context, a, self.triangle, &mut workspace.matrix)?;
            let first = this.blocked(&mut matrix, &mut workspace.panel, &mut balancer)?;
            if !balancer.needs_second_run() {
                return Ok(first);
            }
            let mut matrix = SkewTriangle::copy(context, a, self.triangle, &mut workspace.matrix)?;
            this.second_run(&mut matrix, &mut workspace.panel, &mut balancer)
        });
        pfaffian?.ok_or_else(|| self.bad_entry(a))
    }

    #[inline(always)]
    fn of_tiny<T: Number>(self, a: ArrayView2<'_, T>) -> Option<Scaled<T>> {
        let is_tiny = a.nrows() <= 4 && !self.is_householder && self.context.block_size.is_none();
        if is_tiny { by_formula(a, self.triangle) } else { None }
    }

    #[inline(always)]
    fn of_small<T: Number>(
        self,
        a: ArrayView2<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<Option<Scaled<T>>> {
        if self.is_householder || !small::takes::<T>(self.context, a.nrows()) {
            return Ok(None);
        }
        small::pfaffian(a, self.triangle, &mut workspace.panel)
    }

    #[cold]
    fn bad_entry<T: Number>(self, a: ArrayView2<'_, T>) -> Error {
        check_finite(a, Some(self.triangle)).err().unwrap_or_else(unchecked_growth)
    }

    /// For the input once more, after a first run that may have lost entries to underflow.
    fn second_run<T: Number>(
        self,
        matrix: &mut SkewTriangle<'_, T>,
        panel: &mut Vec<u64>,
        balancer: &mut Balancer,
    ) -> Result<Option<Scaled<T>>> {
        let is_odd = order_along_band(matrix)?;
        let pfaffian = self.blocked(matrix, panel, balancer)?;
        Ok(pfaffian.map(|pfaffian| if is_odd { -pfaffian } else { pfaffian }))
    }

    /// If an entry is not finite, gives `None` and changes nothing.
    fn blocked<T: Number>(
        self,
        matrix: &mut SkewTriangle<'_, T>,
        panel: &mut Vec<u64>,
        balancer: &mut Balancer,
    ) -> Result<Option<Scaled<T>>> {
        let context = self.context;
        let Some((exponent, largest)) = equilibrate::prepare(matrix, context.is_parallel())? else {
            return Ok(None);
        };
        let pfaffian = if self.is_householder {
            tridiagonal::pfaffian(context, matrix, panel)?
        } else {
            parlett_reid::pfaffian(context, matrix, largest, panel, balancer)?
        };
        if !pfaffian.mantissa().is_finite() {
            return Err(unchecked_growth());
        }
        Ok(Some(matrix.oriented(pfaffian.shifted(-exponent))))
    }
}

/// The Pfaffian of 0, 2 or 4 rows, unless it is not finite or its terms may have left the range.
#[inline(always)]
fn by_formula<T: Number>(a: ArrayView2<'_, T>, triangle: Triangle) -> Option<Scaled<T>> {
    let (n, a) = (a.nrows(), if triangle == Triangle::Upper { a } else { a.reversed_axes() });
    let pfaffian = match n {
        0 => T::one(),
        2 if triangle == Triangle::Lower => -a[[0, 1]],
        2 => a[[0, 1]],
        _ => a[[0, 1]] * a[[2, 3]] - a[[0, 2]] * a[[1, 3]] + a[[0, 3]] * a[[1, 2]],
    };
    let unusual = || (n == 2 && pfaffian.is_finite()).then(|| pfaffian.into());
    if pfaffian.is_safe() { Some(Scaled::from_safe(pfaffian)) } else { unusual() }
}
