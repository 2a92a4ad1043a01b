//! Wannier90's `_hr.dat` files, plain or gzipped.
#![no_main]

#[path = "../../../pfaffian-invariants/src/topology/tight_binding/wannier90.rs"]
mod wannier90;

use std::collections::HashSet;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let is_plain = !data.starts_with(&[0x1f, 0x8b]);
    let lines = data.split(|&byte| byte == b'\n').count();
    let is_a_line = |line: u32| line >= 1 && (!is_plain || line as usize <= lines);
    match wannier90::read(&mut &data[..]) {
        Ok(table) => {
            let entries = table.vectors.len() * table.orbitals.pow(2);
            assert!(entries > 0 && table.hoppings.len() == entries);
            assert!(table.hoppings.iter().all(|z| z.is_finite()));
            assert_eq!(HashSet::<_>::from_iter(&table.vectors).len(), table.vectors.len());
            assert_eq!(HashSet::<_>::from_iter(&table.lines).len(), entries);
            assert!(table.lines.into_iter().all(is_a_line));
        }
        Err(fault) => {
            assert!(is_a_line(fault.line) && !fault.message.contains(char::is_control));
            assert!(!fault.is_too_large || fault.message.contains("too large"));
        }
    }
});
