//! The progress bar. It is drawn only on a terminal, and only once a run has proved long.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use pfaffian::Options;

const QUIET_START: Duration = Duration::from_millis(500);

/// Dropping it wipes the bar, so that nothing is printed over it.
pub(crate) struct Progress {
    /// Nothing if standard error is no terminal.
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% in {elapsed}");
        let has_terminal = !ProgressDrawTarget::stderr().is_hidden();
        let bar = || ProgressBar::hidden().with_style(style.expect("the template is valid"));
        Self { bar: has_terminal.then(bar) }
    }

    /// Lets the library move the bar.
    pub(crate) fn attach(&self, options: Options) -> Options {
        let Some(bar) = self.bar.clone() else { return options };
        options.progress(move |done, total| {
            show(&bar, done, total);
            ControlFlow::Continue(())
        })
    }

    /// Wipes the bar for good.
    pub(crate) fn clear(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }

    pub(crate) fn set(&self, done: usize, total: usize) {
        if let Some(bar) = &self.bar {
            show(bar, done as u64, total as u64);
        }
    }
}

fn show(bar: &ProgressBar, done: u64, total: u64) {
    if bar.is_hidden() && bar.elapsed() >= QUIET_START {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.update(|state| {
        state.set_len(total);
        state.set_pos(done);
    });
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
