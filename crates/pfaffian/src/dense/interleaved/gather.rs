//! Brings a group of matrices from memory into the lanes.

use pfaffian_kernel::simd::{self, Lanes, MIRROR_SIDE as SIDE, Simd};

use super::column;
use crate::base::Number;

/// Any more lines of a triangle are just not fetched ahead.
pub(super) const MAX_LINES: usize = 256;

/// An offset in each cache line of a member's upper triangle, if its columns are contiguous.
pub(super) fn cache_lines<T>(
    n: usize,
    [_, down, across]: [isize; 3],
) -> ([isize; MAX_LINES], usize) {
    let (mut lines, mut count, line) = ([0; MAX_LINES], 0, 64 / size_of::<T>());
    for j in (1..n).filter(|_| down.abs() == 1) {
        for i in (0..j).step_by(line).chain([j - 1]) {
            lines[count] = i as isize * down + j as isize * across;
            let is_new = count == 0 || lines[count].abs_diff(lines[count - 1]) >= line / 2;
            count = (count + usize::from(is_new)).min(MAX_LINES - 1);
        }
    }
    (lines, count)
}

/// What has yet to be fetched of the next group. Asking for it little by little lets the memory
/// work while the processor does.
pub(super) struct Ahead<'a, T> {
    pub member: *const T,
    pub apart: isize,
    pub lines: &'a [isize],
}

impl<T> Ahead<'_, T> {
    #[inline(always)]
    pub(super) fn fetch_line(&mut self, width: usize) {
        if let Some(&offset) = self.lines.split_off_first() {
            for lane in 0..width as isize {
                simd::prefetch(self.member.wrapping_offset(offset + lane * self.apart));
            }
        }
    }
}

/// Packs the negated upper triangles of `count` members. If that leaves lanes, they repeat the last.
///
/// # Safety
///
/// The members must be n×n with these strides, and `packed` hold a vector for each of their places.
#[inline(always)]
pub(super) unsafe fn gather<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    member: *const T,
    count: usize,
    n: usize,
    [apart, down, across]: [isize; 3],
    packed: *mut T,
) {
    let width = Lanes::<T, S>::WIDTH;
    let has_blocks = count == width && width >= SIDE && down.abs() == 1;
    for j in 1..n {
        let from = |i: usize, lane: usize| {
            member.wrapping_offset(lane as isize * apart + i as isize * down + j as isize * across)
        };
        let to = |i: usize, lane: usize| packed.wrapping_add((column(j) + i) * width + lane);
        // SAFETY: entries [i, j] with i < j < n of the members, and their places.
        unsafe {
            if has_blocks && j >= SIDE {
                for block in 0..j.div_ceil(SIDE) {
                    // The last block overlaps the one before it. Each is read from its low address.
                    let i = (block * SIDE).min(j - SIDE) + if down < 0 { SIDE - 1 } else { 0 };
                    for lane in (0..width / SIDE).map(|block| block * SIDE) {
                        let source = (from(i, lane), apart);
                        lanes.mirror_block(source, (to(i, lane), down * width as isize));
                    }
                }
            } else {
                for i in 0..j {
                    for lane in 0..width {
                        *to(i, lane) = -*from(i, lane.min(count - 1));
                    }
                }
            }
        }
    }
}
