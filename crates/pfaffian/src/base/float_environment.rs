//! For a foreign host, the library computes with traps masked, rounding to nearest and subnormal numbers,
//! whatever the host has set, and leaves no flag behind. Threads that it starts inherit that.
//! Only x86-64 and aarch64 are known.

/// Runs `work` in the default environment, and then restores the caller's.
///
/// The compiler keeps memory accesses between the two switches, and so any arithmetic that leads from a
/// load to a store. Registers are written only if they must change, since that stalls the processor.
#[inline(always)]
pub fn with_default<T>(work: impl FnOnce() -> T) -> T {
    let host = registers::read();
    registers::change(host, registers::with_default_controls(host));
    let result = work();
    registers::change(registers::read(), host);
    result
}

#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    const FLAGS: u32 = 0x3f;
    const ALL_MASKED: u32 = 0x1f80;

    /// MXCSR. Nothing here computes on the x87 unit.
    #[inline(always)]
    pub(super) fn read() -> u32 {
        let mut state = 0;
        // SAFETY: this writes the four bytes of `state`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        state
    }

    #[inline(always)]
    pub(super) fn with_default_controls(state: u32) -> u32 {
        state & FLAGS | ALL_MASKED
    }

    #[inline(always)]
    pub(super) fn change(from: u32, to: u32) {
        if from != to {
            // SAFETY: the state is the one that Rust assumes, or the host's as the call returns to it.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const to, options(nostack)) };
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    /// FPCR and FPSR.
    #[inline(always)]
    pub(super) fn read() -> [u64; 2] {
        let (controls, flags);
        // SAFETY: this only reads the two registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) controls, out(reg) flags, options(nostack));
        }
        [controls, flags]
    }

    #[inline(always)]
    pub(super) fn with_default_controls([_, flags]: [u64; 2]) -> [u64; 2] {
        [0, flags]
    }

    #[inline(always)]
    pub(super) fn change(from: [u64; 2], to: [u64; 2]) {
        // SAFETY: the state is the one that Rust assumes, or the host's as the call returns to it.
        unsafe {
            if from[0] != to[0] {
                asm!("msr fpcr, {}", in(reg) to[0], options(nostack));
            }
            if from[1] != to[1] {
                asm!("msr fpsr, {}", in(reg) to[1], options(nostack));
            }
        }
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    #[derive(Clone, Copy)]
    pub(super) struct Unknown;

    pub(super) fn read() -> Unknown {
        Unknown
    }

    pub(super) fn with_default_controls(state: Unknown) -> Unknown {
        state
    }

    pub(super) fn change(_from: Unknown, _to: Unknown) {}
}
